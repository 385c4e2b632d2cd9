"""What the additive model knows of each trial: its cells, its grid, its layers and its radii."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

from lattice_opt.domain.encoder import Candidate, Encoder, RadiusOwner
from lattice_opt.domain.radii import mean_radius, radius_at
from lattice_opt.storage.trial import Trial
from unitcells.segments import Floats, Integers

THICKER = "struts 10% thicker"
_STEP = math.log(1.1)


def layer_radius_name(layer: int) -> str:
    return f"{THICKER} in layer {layer + 1}"


def site_variables(encoder: Encoder, layers: int) -> Integers:
    """(layers, sites): the column of `cell_patterns` that holds each site's cell."""
    columns = {name: column for column, name in enumerate(encoder.site_names)}
    places = product(range(layers), *map(range, encoder.sites[::-1]))
    return np.reshape([columns[encoder.site_name(x, y, z)] for z, y, x in places], (layers, -1))


def cell_patterns(encoder: Encoder, trials: Sequence[Trial]) -> Integers:
    """(trials, choices of a cell): the index of the letter, or -1 in a layer that the lattice lacks."""
    layers = max(trial.candidate.layers for trial in trials) if encoder.layers_differ else 1
    first_sites = np.unique(site_variables(encoder, layers), return_index=True)[1]
    places = np.transpose(np.unravel_index(first_sites, (layers, *encoder.sites[::-1]))).tolist()
    return np.array(
        [
            [
                encoder.letters.index(each.design.letter_at(x, y, z)) if z < each.layers else -1
                for z, y, x in places
            ]
            for each in (trial.candidate for trial in trials)
        ]
    )


def dimension_terms(encoder: Encoder, trials: Sequence[Trial]) -> dict[str, Floats]:
    """Those that vary among the trials, by the names that a chart gives them."""
    candidates = [trial.candidate for trial in trials]
    layers = [each.layers for each in candidates]
    terms = _levels([each.design.sites for each in candidates], "{0[0]}×{0[1]}".format, "sites")
    # What a straight line left over would be put down to the upper layers' cells and radii.
    terms |= (
        _levels(layers, str, "layers") if encoder.by_layer else {"one more layer": np.array(layers, float)}
    )
    terms |= _radius_terms(encoder, candidates)
    for name in encoder.sizes.searched:
        sizes = [encoder.sizes.values(each.sizes)[name] for each in candidates]
        terms[f"{name.replace('_', ' ')} 10% larger"] = np.log(sizes) / _STEP
    return {name: values for name, values in terms.items() if np.ptp(values) > 1e-9}


def _levels(values: Sequence[Any], spelt: Callable[[Any], str], noun: str) -> dict[str, Floats]:
    least, *others = sorted(set(values))
    return {
        f"{spelt(least)} → {spelt(other)} {noun}": np.array([value == other for value in values], float)
        for other in others
    }


def _term_name(owner: RadiusOwner) -> str:
    name = THICKER if owner.layer is None else layer_radius_name(owner.layer)
    return f"{name} in {owner.letter}" if owner.letter else f"{owner.family} {name}".strip()


def _own_radius(encoder: Encoder, owner: RadiusOwner, candidate: Candidate) -> float | None:
    """None if the lattice has none of those struts."""
    design = candidate.design
    layer = owner.layer or 0
    if layer >= candidate.layers or owner.letter not in design.letters:
        return None
    letters = design.letters if owner.layer is None or not design.upper else "".join(design.stack[layer])
    if owner.family and owner.family not in encoder.families_among(letters):
        return None
    return radius_at(candidate.strut_radius, owner.family, layer, owner.letter)


def _radius_terms(encoder: Encoder, candidates: Sequence[Candidate]) -> dict[str, Floats]:
    if not encoder.radius_owners:
        return {}
    if "strut_radius" in encoder.radius_owners:
        return {THICKER: np.log([mean_radius(each.strut_radius) for each in candidates]) / _STEP}
    owners = encoder.radius_owners.values()
    names = map(_term_name, owners)
    radii = np.array([[_own_radius(encoder, owner, each) for each in candidates] for owner in owners], float)
    logarithms = np.ma.masked_invalid(np.log(radii) / _STEP)
    # A lattice that lacks such struts stands at the others' mean, and so has no say in the slope.
    centred = (logarithms - logarithms.mean(axis=1, keepdims=True)).filled(0)
    return dict(zip(names, centred, strict=True))
