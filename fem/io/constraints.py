"""A loading's supports and loads as the cards of a deck, which counts nodes and components from 1."""

from collections.abc import Iterator

import numpy as np

from fem.backend.arrays import Floats
from fem.io.equations import TWIST, Combination, Component, eliminations, moving_components
from fem.model.loading import Support

_TERMS_A_LINE = 4


def support_cards(
    supports: tuple[Support, ...], joints: Floats, top_node: int, base_node: int
) -> Iterator[str]:
    """`joints` are in the deck's units. The nodes for the platens have numbers that the mesh does not use."""
    dependent = eliminations(supports, joints, top_node, base_node)
    for support in supports:
        yield f"*NSET, NSET={support.name.upper()}"
        yield from (f"{joint + 1}," for joint in support.joints)
    yield "*BOUNDARY"
    for support in supports:
        moving = moving_components(support, joints)
        yield from _boundary_rows(support, tuple(each for each in support.held if each not in moving))
    yield from (f"{node}, {way}, {way}" for (node, way), shares in dependent.items() if not shares)
    equations = {component: shares for component, shares in dependent.items() if shares}
    twists_base = any((base_node, TWIST) in shares for shares in equations.values())
    for support in supports:
        if support.sways:
            yield f"** The top platen stays level. Components 1 and 2 of node {top_node} are its sliding,"
            yield f"** and component {TWIST} is its twist in radians."
            yield from _node_cards("PLATEN", top_node, joints[support.joints])
        if support.centred:
            yield f"** The mean sliding of {support.name.upper()} is held."
    if any(support.spin for support in supports):
        yield "** Where the frame is free to spin, its two ends twist equally in opposite directions."
    if twists_base or (base_node, TWIST) in equations:
        yield f"** Component {TWIST} of node {base_node} is the twist of the bottom platen in radians."
        yield from _node_cards("BASE", base_node, joints[supports[0].joints])
    if equations:
        yield from _equation_cards(equations)


def load_cards(supports: tuple[Support, ...], drive: Floats, forces: Floats) -> Iterator[str]:
    """A step's driven motions, forces and moments. Both arrays are (n, 6), in the deck's units."""
    if drive.any():
        yield "*BOUNDARY"
    for support in supports:
        for component in support.driven:
            values = drive[support.joints, component]
            nodes = [support.name.upper()] if np.ptp(values) == 0 else (support.joints + 1).tolist()
            for node, value in zip(nodes, values, strict=False):
                yield f"{node}, {component + 1}, {component + 1}, {value:.12g}"
    if forces.any():
        yield "*CLOAD"
    for joint, component in np.argwhere(forces):
        yield f"{joint + 1}, {component + 1}, {forces[joint, component]:.12g}"


def _boundary_rows(support: Support, components: tuple[int, ...]) -> list[str]:
    """A *BOUNDARY row for each run of consecutive components."""
    firsts = sorted(c + 1 for c in components if c - 1 not in components)
    lasts = sorted(c + 1 for c in components if c + 1 not in components)
    return [f"{support.name.upper()}, {first}, {last}" for first, last in zip(firsts, lasts, strict=True)]


def _node_cards(name: str, number: int, joints: Floats) -> tuple[str, str]:
    """A node in the middle of these joints."""
    x, y, z = joints.mean(axis=0)
    return f"*NODE, NSET={name}", f"{number}, {x:.12g}, {y:.12g}, {z:.12g}"


def _equation_cards(equations: dict[Component, Combination]) -> Iterator[str]:
    """An equation's terms add up to zero, and the solver eliminates the first."""
    yield "*EQUATION"
    for dependent, shares in equations.items():
        terms = {dependent: 1.0} | {component: -share for component, share in shares.items()}
        texts = [f"{node}, {way}, {share:.12g}" for (node, way), share in terms.items()]
        yield str(len(texts))
        yield from (", ".join(texts[at : at + _TERMS_A_LINE]) for at in range(0, len(texts), _TERMS_A_LINE))
