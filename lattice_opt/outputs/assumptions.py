"""What the loads rest on, in words: the supports, the material, and whether yield was checked."""

from collections.abc import Collection, Iterator

from lattice_opt.domain.conditions import KEYS, Conditions
from lattice_opt.domain.materials import has_own_hardening
from lattice_opt.domain.sized_layout import SizedLayout
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity, percent

_PLATENS = {
    "bonded": "bonded platens, as with printed plates",
    "rough": "rough platens, on which the joints may turn",
    "smooth": "smooth platens, on which the joints may slide and turn",
}
_LABELS = {"youngs_modulus": "Young's modulus", "poisson_ratio": "Poisson's ratio"}


def is_bonded_by_base_plate(conditions: Conditions, base_plate: float | None) -> bool:
    """A specimen knows its own plate. For a design file's conditions, give its `base_plate`."""
    if isinstance(conditions, Specimen):
        base_plate = conditions.layout.base_plate
    return bool(base_plate) and conditions.platens != "bonded"


def supports_line(conditions: Conditions, base_plate: float | None = None) -> str:
    top = "free to sway, as under a weight" if conditions.sway else "guided, with no sway"
    if is_bonded_by_base_plate(conditions, base_plate):
        platen = _PLATENS[conditions.platens].replace("platens", "top platen")
        motion = "" if conditions.platens == "smooth" else f"; it is {top}"
        return f"Loads assume that the base plate bonds the bottom joints, and a {platen}{motion}."
    top = "" if conditions.platens == "smooth" else f", with the top one {top}"
    return f"Loads assume {_PLATENS[conditions.platens]}{top}."


def material_lines(conditions: Conditions, analyses: Collection[str] = ()) -> Iterator[str]:
    """A constant that only some analyses use is left out, unless one of those is named."""
    if preset := conditions.origin:
        used = [key for key in preset.values if KEYS[key].bears_on(analyses)]
        own = [key for key in used if getattr(conditions, key) != preset.values[key]]
        own = [key for key in own if key != "hardening" or has_own_hardening(conditions)]
        changed = f", with your own {_listed([key_label(key) for key in own])}" if own else ""
        assumed = [
            f"{key_label(key)} {value_text(key, preset.values[key])}".rstrip()
            for key in preset.assumed
            if key in used and key not in own
        ]
        elsewhere = "".join(
            f" Its {key_label(key)}, {value_text(key, preset.values[key])}, is from {source}."
            for key, source in preset.other_sources.items()
            if key in used and key not in own
        )
        chosen = f" Assumed: {_listed(assumed)}." if assumed else ""
        origin = f"{preset.name}, from {preset.source}{changed}"
        yield f"The material is {origin}.{elsewhere}{chosen} Prints vary, so test yours."
    if conditions.yield_stress is None:
        yield "Yield was not checked, since the material has no yield stress."


def assumption_lines(
    conditions: Conditions, base_plate: float | None = None, analyses: Collection[str] = ()
) -> tuple[str, ...]:
    supports = [supports_line(conditions, base_plate)]
    if isinstance(conditions, Specimen) and not conditions.fits_platens:
        cause = "The shape has no flat ends in z"
        if isinstance(layout := conditions.layout, SizedLayout) and layout.pattern.has_flat_ends:
            cause = "It was sized for its cases alone"
        elif layout.has_flat_ends:
            cause = "Its struts do not link its ends in z, or a solid region, which counts as rigid, does"
        supports = [f"{cause}, so it has no linear figures between platens."]
    if isinstance(conditions, Specimen) and conditions.cases:
        supports = [each.replace("Loads assume", "Figures between platens assume") for each in supports]
    return *supports, *material_lines(conditions, analyses)


def key_label(key: str) -> str:
    return _LABELS.get(key, key.replace("_", " "))


def value_text(key: str, value: object) -> str:
    """Empty for a hardening table."""
    if key == "relaxation" and isinstance(value, tuple):
        return " plus ".join(f"{share:g} E for {format_quantity(time, 's')}" for share, time in value)
    if key == "elongation" and isinstance(value, float):
        return percent(value)
    return format_quantity(value, KEYS[key].unit) if isinstance(value, float) else ""


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
