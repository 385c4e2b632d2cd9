"""The warning that a filled shape needs a coupon checked, since it is too large to verify whole."""

from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def stout_filling(
    thickest: float, densest: float, thickness: float | None = None, density: float | None = None
) -> str:
    facts = []
    if thickness:
        facts.append(f"have a radius of up to {thickness:.3g} times the cell size (above {thickest})")
    if density:
        facts.append(f"fill {density:.1%} of their space (above {densest:.0%})")
    return (
        f"the struts {' and '.join(facts)}, which is outside the range in which solid joints were checked; "
        "check a coupon of a few cells with `verify`"
    )
