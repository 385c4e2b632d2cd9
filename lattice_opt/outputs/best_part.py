"""What a campaign's best.stl is like as printed. The summary and the report both say it."""

from collections.abc import Iterator
from typing import Any

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.part_size import box_text
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.printing.bare_load import NOT_OF_THIS_FILE, BareLoad
from lattice_opt.outputs.printing.departures import Departures
from lattice_opt.outputs.printing.scaling import follows_scale, four_digits, load_changes, loads_among
from lattice_opt.outputs.printing.shape import drawn_shape
from lattice_opt.outputs.relevance import rests_on_linear_loads
from lattice_opt.storage.state import Campaign


def best_bare_load(campaign: Campaign) -> BareLoad | None:
    part = _best_part(campaign)
    return part.bare_load() if part and campaign.has_our_loads else None


def best_part_lines(campaign: Campaign) -> Iterator[str]:
    if (part := _best_part(campaign)) is None:
        return
    shows_loads = rests_on_linear_loads(campaign.goal)
    if part.scale != 1:
        yield _scale_line(part)
        doubt = f" ({NOT_OF_THIS_FILE})" if part.load_cautions else ""
        changes = load_changes(loads_among(part.printed_values), part.values, part.scale)
        yield from (f"Its {label} is {change}{doubt}." for label, change in changes if shows_loads)
    yield from _notes(part)
    if shows_loads and (bare := best_bare_load(campaign)):
        yield f"The bare load of best.stl is {bare}."


def best_part_dict(campaign: Campaign) -> dict[str, Any] | None:
    """The figures of best.stl, with truly round struts, for JSON."""
    if (part := _best_part(campaign)) is None:
        return None
    return {
        "scale": part.scale,
        "size_m": list(part.size),
        **({"mass_kg": part.mass} if part.mass else {}),
        "thinnest_strut_m": part.thinnest_strut,
        "loads_hold": not part.load_cautions,
    }


def best_part_cautions(campaign: Campaign) -> tuple[Caution, ...]:
    """All that is known before the file is meshed."""
    part = _best_part(campaign)
    return (*part.cautions, *part.printing_cautions()) if part else ()


def _scale_line(part: Departures) -> str:
    start = f"best.stl is at scale {part.scale:.6g}"
    if part.specimen.radius_offset or not all(map(follows_scale, part.goal.quantities)):
        return f"{start}, and the figures above are for scale 1."
    loads = "its loads are" if not part.load_cautions else "the design's loads become"
    return f"{start}, so {loads} {four_digits(part.scale**2)} times those above."


def _notes(part: Departures) -> Iterator[str]:
    if part.is_reshaped or part.scale != 1:
        mass = f" and weighs {format_quantity(part.mass, 'kg')}" if part.mass else ""
        yield (
            f"best.stl, as [export] makes it, measures {box_text(part.size)}{mass}. "
            f"Its thinnest strut is {format_quantity(part.thinnest_strut, 'm')} thick."
        )


def _best_part(campaign: Campaign) -> Departures | None:
    if campaign.winner is None:
        return None
    design_file = campaign.design_file
    settings = design_file.tables.export
    try:
        specimen = design_file.specimen(campaign.winner)
        drawn_shape(specimen, settings)
    except InputError:  # No part is made, and making it says why.
        return None
    return Departures(specimen, settings, campaign.goal, campaign.winner_values, setup=design_file.setup)
