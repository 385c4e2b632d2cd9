"""The exact stiffness of a Timoshenko strut under an axial force, as six springs.

A round strut deforms in five independent ways. With d the difference of its end displacements, θ₁ and θ₂
its end rotations, t its axis and ⊥ the part across it, twice its energy is

    stretch (t·d)² + sway |d⊥|² + twist (t·(θ₂−θ₁))² + bow |(θ₂−θ₁)⊥|² + wave |(θ₁+θ₂)⊥ − 2 t×d/L|².

"Bow" is bending in single curvature and "wave" in double. A sixth spring, "skew", multiplies twice the
product of those two. It is zero unless the rigid ends differ.

Under a compression P, which is negative in tension, let

    u² = P L² / (4 EI (1 − P/κGA)),        g = (1 − u cot u) / u².

The deflection is a straight line plus cos ks and sin ks, where s runs from the strut's middle and k = 2u/L.
The cosine answers opposite end rotations, and the sine equal ones. Their end moments give the springs

    stretch = EA/L,  twist = GJ/L,  sway = −P/L,  bow = (EI/L) u cot u,  wave = (EI/L) / (g + 4EI/κGAL²).

With no force, g = 1/3 and this is the usual Timoshenko matrix. In tension u is imaginary, and cot becomes
coth. At u = π the bow spring has a pole: the strut buckles between clamped ends. With rigid end zones, L is
the free length between them. The zones turn its chord and carry the axial force, which adds to the bow and
wave springs, and couples the two where the zones differ.
"""

import math

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.compiled import compiled
from fem.elements.struts import Struts

STRETCH, SWAY, TWIST, BOW, WAVE, SKEW = SPRINGS = range(6)

# Thirteen levels of the continued fraction are exact to rounding for |u²| up to this, which is above π².
_FRACTION_LIMIT = 10.0


def phase_squared(struts: Struts, forces: Floats) -> Floats:
    """u² = (kL/2)², where the deflection goes as cos kx. It is negative in tension, and π² when clamped."""
    squares = np.empty(len(forces))
    _fill_phases(squares, forces, struts.free_lengths, struts.bending_rigidity, struts.shear_rigidity)
    return squares


@compiled
def _fill_phases(squares: Floats, forces: Floats, lengths: Floats, bending: Floats, shear: Floats) -> None:
    for i in range(len(forces)):
        squares[i] = -forces[i] * lengths[i] ** 2 * shear[i] / (4 * bending[i] * (shear[i] + forces[i]))


def stability_function(phase_squared: Floats) -> Floats:
    """(1 − u cot u)/u² for u < π, continued to tension as (u coth u − 1)/u²."""
    values = np.empty_like(phase_squared)
    _fill_stability(values, phase_squared)
    return values


@compiled
def _fill_stability(values: Floats, squares: Floats) -> None:
    # Lambert's 1/(3 − u²/(5 − u²/(7 − ...))) does not cancel at small forces, and is quicker than tan.
    for i in range(len(squares)):
        top = 1.0
        bottom = 29.0
        for level in range(13):
            next_bottom = (27 - 2 * level) * bottom - squares[i] * top
            top = bottom
            bottom = next_bottom
        values[i] = top / bottom
    for i in range(len(squares)):
        if squares[i] < -_FRACTION_LIMIT:
            phase = math.sqrt(-squares[i])
            values[i] = (1 - phase / math.tanh(phase)) / squares[i]


def springs(struts: Struts, forces: Floats) -> Floats:
    """The (6, m) stiffnesses under axial `forces`, tension positive, each short of its clamped load."""
    stiffness = np.empty((len(SPRINGS), len(forces)))
    rigidities = (
        struts.axial_rigidity,
        struts.bending_rigidity,
        struts.torsional_rigidity,
        struts.shear_rigidity,
    )
    _fill_springs(stiffness, forces, struts.free_lengths, rigidities)
    _add_rigid_ends(stiffness, forces, struts.free_lengths, struts.rigid_ends)
    return stiffness


@compiled
def _fill_springs(
    out: Floats, forces: Floats, lengths: Floats, rigidities: tuple[Floats, Floats, Floats, Floats]
) -> None:
    axial, bending, torsional, shear = rigidities
    # Two rows hold u² and the stability function until their own values replace them.
    squares = out[BOW]
    stability = out[WAVE]
    _fill_phases(squares, forces, lengths, bending, shear)
    _fill_stability(stability, squares)
    for i in range(len(forces)):
        flexural = bending[i] / lengths[i]
        squares[i] = flexural * (1 - squares[i] * stability[i])
        stability[i] = flexural / (stability[i] + 4 * flexural / (shear[i] * lengths[i]))
    for row, numerators in ((STRETCH, axial), (TWIST, torsional)):
        for i in range(len(forces)):
            out[row, i] = numerators[i] / lengths[i]


@compiled
def _add_rigid_ends(out: Floats, forces: Floats, lengths: Floats, rigid_ends: Floats) -> None:
    """Add the effect of rigid ends (Livesley's gussets).

    They turn the chord of the free length, and the axial force does work on them as well as on that length.
    """
    for i in range(len(forces)):
        first = rigid_ends[i, 0] / lengths[i]
        second = rigid_ends[i, 1] / lengths[i]
        both = first + second
        unequal = second - first
        wave = out[WAVE, i]
        work = forces[i] * lengths[i] / 4
        out[SWAY, i] = forces[i] / (lengths[i] * (1 + both))
        out[BOW, i] += (wave + work) * unequal**2 + work * both
        out[WAVE, i] = (1 + both) * (wave * (1 + both) + work * both)
        out[SKEW, i] = (1 + both) * (wave + work) * unequal
