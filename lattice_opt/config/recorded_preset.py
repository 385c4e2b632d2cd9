"""A preset's values, appended to the text of a design file that names it.

A campaign keeps that text, so it keeps the material that it began with when a preset is later corrected.
"""

from collections.abc import Callable, Mapping
from typing import Any

import tomli_w

from lattice_opt.config.toml_reading import parse_toml
from lattice_opt.domain.conditions import Preset
from lattice_opt.domain.materials import preset_name, preset_tables, presets, read_preset
from lattice_opt.errors import InputError

RECORDED_PRESET = "recorded_preset"


def with_preset_recorded(text: str, recorded_text: Callable[[], str]) -> str:
    """The values are those in the campaign's own text, if there is one and it names the same preset."""
    return with_preset_from(text, lambda: {**preset_tables(), **_recorded(parse_toml(recorded_text()))})


def with_preset_from(text: str, tables_by_name: Callable[[], Mapping[str, Mapping[str, Any]]]) -> str:
    tables = parse_toml(text)
    name = _named_preset(tables)
    if name is None or name in _recorded(tables):
        return text
    kept = {key: value for key, value in tables_by_name()[name].items() if key != "also"}
    return f"{text}\n{tomli_w.dumps({RECORDED_PRESET: {name: kept}})}"


def preset_in(tables: Mapping[str, Any]) -> Preset | None:
    """The preset that a text's tables name, with the values that are recorded in them, if any are."""
    if (name := _named_preset(tables)) is None:
        return None
    if name not in (recorded := _recorded(tables)):
        return presets()[name]
    try:
        return read_preset(name, recorded[name])
    except (TypeError, KeyError, AttributeError):
        raise InputError(f"{RECORDED_PRESET} is damaged") from None


def _recorded(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(recorded := tables.get(RECORDED_PRESET, {}), Mapping):
        raise InputError(f"{RECORDED_PRESET} is damaged")
    return recorded


def _named_preset(tables: Mapping[str, Any]) -> str | None:
    try:
        return preset_name(tables["material"]["name"])
    except (KeyError, TypeError, InputError):  # Checking the tables says what is wrong.
        return None
