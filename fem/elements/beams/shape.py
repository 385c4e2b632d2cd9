"""The exact deflection of a strut between its joints, and the strain energy that goes with it."""

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.elements.beams.element import squared_deformations
from fem.elements.beams.stiffness import phase_squared, springs, stability_function
from fem.elements.struts import Struts

# Below this |u²| the closed forms lose more to cancellation than the cubic does to truncation.
_CUBIC_LIMIT = 1e-7


def _free_span(struts: Struts, motions: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The tilt of either end, and the free length's relative end displacement and double curvature."""
    first = motions[struts.ends[:, 0]]
    second = motions[struts.ends[:, 1]]
    # A rotation θ tilts the section's normal by θ×t.
    start = np.cross(first[:, 3:], struts.axes)
    end = np.cross(second[:, 3:], struts.axes)
    separation = (
        second[:, :3] - first[:, :3] - struts.rigid_ends[:, :1] * start - struts.rigid_ends[:, 1:] * end
    )
    sway = separation - struts.axes * np.sum(separation * struts.axes, axis=1, keepdims=True)
    return start, end, separation, start + end - 2 * sway / struts.free_lengths[:, None]


def displacements_along(
    struts: Struts, forces: Floats, motions: Floats, which: Integers, stations: Floats
) -> Floats:
    """Displacements (..., 3) of the struts `which` at `stations`: arrays of one shape, 0 to 1 along each."""
    start, end, separation, wave = _free_span(struts, motions)
    squares = phase_squared(struts, forces)
    free = struts.free_lengths
    shear = 4 * struts.bending_rigidity / (struts.shear_rigidity * free**2)
    # Shear makes the axis steeper than the sections' normals, by 1/(1 − P/κGA).
    steepening = (1 + squares * shear) * free / 4
    bow = (end - start) * steepening[:, None]
    wave *= (steepening / (stability_function(squares) + shear))[:, None]
    along = stations * struts.lengths[which]
    link = struts.rigid_ends[which, 0]
    inner = np.clip((along - link) / free[which], 0, 1)
    even, odd = _profiles(squares[which], 2 * inner - 1)
    return (
        motions[struts.ends[which, 0], :3]
        + np.minimum(along, link)[..., None] * start[which]
        + np.maximum(along - link - free[which], 0)[..., None] * end[which]
        + inner[..., None] * separation[which]
        + even[..., None] * bow[which]
        + odd[..., None] * wave[which]
    )


def bending_moments(
    struts: Struts, forces: Floats, motions: Floats, bows: Floats, stations: Floats
) -> Floats:
    """(m, stations, 3): EI times the change of curvature, at stations from 0 to 1 along each free length.

    Each strut starts as a parabola, whose middle is off its chord by the (m, 3) `bows` times that length.
    """
    start, end, _, wave = _free_span(struts, motions)
    squares = phase_squared(struts, forces)
    free = struts.free_lengths
    stability = stability_function(squares)
    flexural = struts.bending_rigidity / free
    wave *= (flexural / (stability + 4 * flexural / (struts.shear_rigidity * free)))[:, None]
    of_bow, of_wave, loaded = moment_profiles(squares[:, None], stability[:, None], stations)
    bow = flexural[:, None] * (end - start)
    from_bows = -8 * (squares * flexural)[:, None] * bows
    return (
        of_bow[..., None] * bow[:, None]
        + of_wave[..., None] * wave[:, None]
        + loaded[..., None] * from_bows[:, None]
    )


def moment_profiles(squares: Floats, stability: Floats, stations: Floats) -> tuple[Floats, Floats, Floats]:
    """How the moment runs along a strut: in single curvature, in double curvature, and under an even load."""
    u_squared, s = np.broadcast_arrays(squares, 2 * stations - 1)
    even, odd = _profiles(u_squared, s)
    # (u cos us/sin u − 1)/u², the moment in a clamped beam-column under an even load.
    loaded = -(stability + even)
    return 1 + u_squared * loaded, s - u_squared * odd, loaded


def bow_forces(struts: Struts, forces: Floats, bows: Floats) -> Floats:
    """(m, 2, 6): the fixed-end moments that the axial forces cause in struts with these bows."""
    squares = phase_squared(struts, forces)
    size = 8 * squares * stability_function(squares) * struts.bending_rigidity / struts.free_lengths
    held = np.zeros((len(forces), 2, 6))
    held[:, 1, 3:] = size[:, None] * np.cross(struts.axes, bows)
    held[:, 0] = -held[:, 1]
    return held


def _profiles(squares: Floats, s: Floats) -> tuple[Floats, Floats]:
    """(cos u − cos us)/(u sin u) and (s − sin us/sin u)/u² on −1 ≤ s ≤ 1, for real or imaginary u."""
    even = (s**2 - 1) / 2
    odd = s * (s**2 - 1) / 6
    compressed = squares > _CUBIC_LIMIT
    stretched = squares < -_CUBIC_LIMIT
    u = np.sqrt(squares[compressed])
    x = s[compressed]
    even[compressed] = (np.cos(u) - np.cos(u * x)) / (u * np.sin(u))
    odd[compressed] = (x - np.sin(u * x) / np.sin(u)) / u**2
    u = np.sqrt(-squares[stretched])
    x = s[stretched]
    # Written with decaying exponentials, since cosh overflows for a thin strut in strong tension.
    left = np.expm1(-u * (1 + x))
    right = np.expm1(-u * (1 - x))
    whole = np.expm1(-2 * u)
    even[stretched] = left * right / (u * whole)
    odd[stretched] = ((left - right) / whole - x) / u**2
    return even, odd


def strain_energies(struts: Struts, forces: Floats, motions: Floats) -> Floats:
    """Twice each strut's elastic energy.

    The total energy k(λ) is the elastic energy less λ times the forces' work, so the former is k − λ dk/dλ.
    """
    squares = squared_deformations(struts, motions)
    # The finite difference must not cross the clamped buckling load, where the stiffness has a pole.
    step = 1e-4 * np.minimum(1 + forces / struts.clamped_loads, 1)
    slope = (springs(struts, forces * (1 + step)) - springs(struts, forces * (1 - step))) / (2 * step)
    return np.maximum(np.sum((springs(struts, forces) - slope) * squares, axis=0), 0)


def fibre_stresses(struts: Struts, forces: Floats, moments: Floats) -> Floats:
    """|N|/A + |M|r/I, for (m, points, 3) bending moments. It is zero in a rigid strut."""
    radii = struts.radii[:, None]
    sizes = np.sqrt(np.einsum("mpi,mpi->mp", moments, moments))
    stresses = (np.abs(forces)[:, None] + 4 * sizes / radii) / (np.pi * radii**2)
    return np.where(struts.is_rigid[:, None], 0.0, stresses)
