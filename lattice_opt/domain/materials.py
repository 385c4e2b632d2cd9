"""The material presets, whose figures are in materials.toml."""

import tomllib
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from importlib.resources import files
from typing import Any

from lattice_opt.domain.conditions import KEYS, Conditions, Preset
from lattice_opt.domain.quantities import name_key
from lattice_opt.errors import InputError, nearest, shortened


@cache
def preset_tables() -> Mapping[str, Mapping[str, Any]]:
    """By name, as materials.toml has them."""
    return tomllib.loads(files("lattice_opt.domain").joinpath("materials.toml").read_text("utf-8"))


def read_preset(name: str, table: Mapping[str, Any]) -> Preset:
    values = {key: KEYS[key].parse(value) for key, value in table["keys"].items()}
    other_names = tuple(table.get("also", ()))
    other_sources = dict(table.get("other_sources", {}))
    return Preset(name, table["source"], values, tuple(table["assumed"]), other_names, other_sources)


@cache
def presets() -> Mapping[str, Preset]:
    return {name: read_preset(name, table) for name, table in preset_tables().items()}


def preset_name(given: object) -> str:
    """
    >>> preset_name("ti6al4v"), preset_name("Nylon-12"), preset_name("tough_resin")
    ('Ti-6Al-4V', 'PA12', 'tough resin')
    """
    names = {
        name_key(name): each.name for each in presets().values() for name in (each.name, *each.other_names)
    }
    if (key := name_key(str(given))) in names:
        return names[key]
    guess = f"did you mean '{names[near]}'? " if (near := nearest(key, names, 0.8)) else ""
    raise InputError(
        f"no preset is named {shortened(str(given))}; {guess}`lattice-opt materials` lists "
        f"{', '.join(presets())}. For another material, give its constants"
    )


def with_preset(preset: Preset | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """Fields of `Conditions`: the preset's, overridden by those given.

    A hardening table that is given implies its yield stress. A preset's keeps its shape, in multiples of the
    stress and the strain at yield.
    """
    if isinstance(table := given.get("hardening"), tuple):
        given = {"yield_stress": table[0][1], **given}
    if not preset:
        return dict(given)
    own = preset.values
    values = {"origin": preset, **own, **given}
    if "hardening" in own and "hardening" not in given:
        stronger = values["yield_stress"] / own["yield_stress"]
        longer = stronger * own["youngs_modulus"] / values["youngs_modulus"]
        values["hardening"] = tuple(
            (strain * longer, stress * stronger) for strain, stress in own["hardening"]
        )
    return values


def has_own_hardening(conditions: Conditions) -> bool:
    constants = {key: getattr(conditions, key) for key in ("youngs_modulus", "yield_stress")}
    return conditions.hardening != with_preset(conditions.origin, constants).get("hardening", 0.0)


def overridden(conditions: Conditions, given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `Conditions`, with those given in their place. `material` names another preset."""
    kept = {each.name: getattr(conditions, each.name) for each in fields(Conditions)}
    given = dict(given)
    if chosen := given.pop("material", None):  # Nothing of one material may linger in another.
        plain = {name: getattr(Conditions(), name) for name, key in KEYS.items() if key.table == "material"}
        return kept | plain | with_preset(presets()[chosen], given)
    changed = kept | with_preset(None, given)
    if conditions.origin and "hardening" not in given and not has_own_hardening(conditions):
        del changed["hardening"]
        return {"hardening": 0.0} | with_preset(conditions.origin, changed)
    return changed
