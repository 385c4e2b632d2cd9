"""A loading's supports and loads as the cards of a deck, which counts nodes and components from 1."""

from collections.abc import Iterator

import numpy as np

from fem.backend.arrays import Floats
from fem.model.loading import IN_PLANE, Support

Term = tuple[int, int, float]
"""A node, a component and a coefficient. An equation's terms add up to zero, and its first is eliminated."""
_TERMS_A_LINE = 4
_ROUNDING = 1e-12


def support_cards(supports: tuple[Support, ...], joints: Floats, platen_node: int) -> Iterator[str]:
    """`joints` are in the deck's units. `platen_node` is a number that no node of the mesh has."""
    for support in supports:
        yield f"*NSET, NSET={support.name.upper()}"
        yield from (f"{joint + 1}," for joint in support.joints)
    yield "*BOUNDARY"
    for support in supports:
        still = [each for each in support.held if not (support.sways and each in IN_PLANE)]
        yield from _boundary_rows(support, tuple(still))
    for support in supports:
        if support.sways:
            x, y, z = joints[support.joints].mean(axis=0)
            yield f"** The top platen stays level. Components 1 and 2 of node {platen_node} are its sliding,"
            yield "** and component 3 is its twist in radians."
            yield from ("*NODE, NSET=PLATEN", f"{platen_node}, {x:.12g}, {y:.12g}, {z:.12g}")
            yield from _equation_cards(_following(support, joints, platen_node))
        if support.centred:
            yield f"** The mean sliding and spin of {support.name.upper()} are held."
            yield from _equation_cards(_centring(support, joints))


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


def _following(support: Support, joints: Floats, platen_node: int) -> Iterator[list[Term]]:
    motions = support.plane_motions(joints)
    for index, joint in enumerate(support.joints):
        for component in (each for each in support.held if each in IN_PLANE):
            shares = enumerate(motions[:, index, component], 1)
            yield [(joint + 1, component + 1, 1.0), *((platen_node, way, -share) for way, share in shares)]


def _centring(support: Support, joints: Floats) -> Iterator[list[Term]]:
    """A component that one equation eliminates may be in no other, so they are solved for three pivots."""
    from scipy.linalg import qr

    motions = support.plane_motions(joints)
    rows = motions.reshape(len(motions), -1)
    pivots, others = np.split(qr(rows, mode="r", pivoting=True)[1], [len(rows)])
    for pivot, row in zip(pivots, np.linalg.solve(rows[:, pivots], rows), strict=True):
        yield [(support.joints[at // 6] + 1, at % 6 + 1, row[at]) for at in (pivot, *sorted(others))]


def _equation_cards(equations: Iterator[list[Term]]) -> Iterator[str]:
    yield "*EQUATION"
    for terms in equations:
        texts = [f"{node}, {way}, {share:.12g}" for node, way, share in terms if abs(share) > _ROUNDING]
        yield str(len(texts))
        yield from (", ".join(texts[at : at + _TERMS_A_LINE]) for at in range(0, len(texts), _TERMS_A_LINE))
