"""Warnings about where the beam model and the solid disagree."""

from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def unlike_solid(label: str, ratio: float, is_unsafe: bool, point_joints: bool) -> str:
    gap = f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}"
    gap = f"{ratio:,.1f} times" if ratio >= 2 else gap
    side = (
        "which is unsafe: go by the solid's"
        if is_unsafe
        else "which errs on the safe side, unless you need that very figure"
    )
    advice = ". The beams have point joints, and --joints solid should come closer" * point_joints
    return f"the beams' {label} is {gap} the solid's, {side}{advice}"


@SENTENCES.add
def buckles_only_as_solid(case: str, factor: float) -> str:
    return (
        f"in the case {case}, the solid buckles at {factor:.4g} times the loads. The beams miss that, which "
        "is unsafe, since only a strut's compression makes them buckle"
    )
