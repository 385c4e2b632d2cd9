"""The curves that a goal is about, of the best design and of the reference, as charts for a picture."""

from collections.abc import Iterator, Sequence

import numpy as np

from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.compression.limits import Limits, outer_footprint
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.drop.result import DropResult
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.compression.load_axis import LoadAxis, typical_level
from lattice_opt.outputs.compression.wording import HEADROOM
from lattice_opt.outputs.drop.wording import acceleration_limits, drop_name
from lattice_opt.outputs.pictures.chart import Chart, Line
from lattice_opt.outputs.pictures.palette import BLUE, GREEN, GREY, SERIES, VERMILION
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial

_MOST_DROPS = 3
_MOST_SPECIMENS = 5


def goal_charts(campaign: Campaign, best: Trial) -> list[Chart]:
    """There is none where the goal is about no curve, or where the record holds none."""
    quantities = campaign.goal.quantities
    charts = []
    if best.number in campaign.curves and any(each.measured for each in quantities):
        charts.append(_tested_chart(campaign, best))
    elif CRUSH.gives_any(quantities) or COMPRESSION.gives_any(quantities):
        charts += _crush_charts(campaign, best)
    if DROP.gives_any(quantities):
        charts += _drop_charts(campaign, best)
    return charts


def _rival(campaign: Campaign, best: Trial) -> Trial | None:
    """The reference, or the trial that it beat."""
    rival = campaign.leading_trial if best.is_reference else campaign.reference_trial
    return rival if rival and rival.candidate != best.candidate else None


def _crush_charts(campaign: Campaign, best: Trial) -> Iterator[Chart]:
    def curve_of(trial: Trial | None) -> CompressionResult | None:
        outcome = trial and campaign.compressions.get(trial.candidate)
        return outcome.curve if outcome else None

    if (ours := curve_of(best)) is None:
        return
    name = campaign.name_of(best)
    results = [(ours, name, BLUE, "solid")]
    if (rival := _rival(campaign, best)) and (theirs := curve_of(rival)):
        results.append((theirs, campaign.name_of(rival), GREY, "solid"))
    if CRUSH.gives_any(campaign.goal.quantities) and (
        broken := campaign.second_run(CRUSH, best.candidate).curve
    ):
        results.append((broken, f"{name}, if its struts break", BLUE, "dotted"))
    axis = _axis(ours.limits, ours, max(each.strain[-1] for each, *_ in results))
    curves = []
    for result, *style in results:
        area = _axis(ours.limits, result, 0).area
        curves.append(Line(result.strain, np.divide(result.load, area).tolist(), *style))
    # The shaded area is the energy that the goal counts.
    shaded = (
        ours.usable_strain or ours.densification_strain if campaign.design_file.crushes else ours.valid_strain
    )
    is_energy = any(each.unit.startswith("J") for each in campaign.goal.quantities)
    title = "Crushed" if campaign.design_file.crushes else "Compressed beyond buckling"
    yield _load_chart(campaign, title, axis, curves, shaded if is_energy else None)


def _axis(limits: Limits, result: CompressionResult, last_strain: float) -> LoadAxis:
    if result.footprint is None:  # An older stored curve has only its loads.
        return LoadAxis("load", "N", 1.0)
    return LoadAxis.of(limits, result.footprint, result.outer_footprint or result.footprint, last_strain)


def _tested_chart(campaign: Campaign, best: Trial) -> Chart:
    settings = campaign.design_file.setup.of(CRUSH)
    seated = Seated.of(campaign.specimen(best), settings)
    tested = dict(list(campaign.curves[best.number].items())[:_MOST_SPECIMENS])
    last_strain = max(each.strains[-1] for each in tested.values())
    axis = LoadAxis.of(settings.limits, seated.footprint, outer_footprint(seated.specimen), last_strain)
    curves = [
        Line(each.strains, np.multiply(each.stresses, seated.footprint / axis.area).tolist(), name, colour)
        for (name, each), colour in zip(tested.items(), SERIES, strict=False)
    ]
    if simulated := campaign.simulated_crush(best).curve:
        curves.append(
            Line(simulated.strain, np.divide(simulated.load, axis.area).tolist(), "simulated", GREY)
        )
    return _load_chart(campaign, "Tested in the lab", axis, curves, None)


def _load_chart(
    campaign: Campaign, title: str, axis: LoadAxis, curves: Sequence[Line], shaded_strain: float | None
) -> Chart:
    """The `curves` are in SI."""
    span = max(curve.across[-1] for curve in curves)
    limits = [
        Line(each.strains, each.levels, each.name, GREEN if each.is_target else VERMILION, "dashed")
        for each in axis.lines
    ]
    needs = [
        need
        for need in campaign.goal.requirements
        if not axis.lines and need.quantity.name in ("peak_stress", "plateau_stress")
    ]
    limits += [Line((0, span), (need.limit,) * 2, str(need), VERMILION, "dashed") for need in needs]
    typical = max(typical_level(curve.across, curve.up) for curve in curves)
    if axis.lines:
        top = axis.top(typical)
    else:
        # The climb past densification would flatten the rest.
        early = max(max(curve.up[: int(np.searchsorted(curve.across, span / 2)) + 1]) for curve in curves)
        highest = min(HEADROOM * early, max(max(curve.up) for curve in curves))
        top = 1.15 * max([highest, *(need.limit for need in needs)])
    size, unit = axis.readable_unit(top)
    other = None
    if axis.unit == "Pa":
        newtons, force_unit = readable_unit(top * axis.area, "N")
        other = f"load ({force_unit})", size * axis.area / newtons
    return Chart(
        title,
        "strain (%)",
        f"{axis.title} ({unit})",
        tuple(each.scaled(100, 1 / size) for each in (*curves, *limits)),
        top / size,
        shaded_to=shaded_strain and 100 * shaded_strain,
        other_scale=other,
    )


def _drop_charts(campaign: Campaign, best: Trial) -> Iterator[Chart]:
    name = campaign.name_of(best)
    runs = [(campaign.simulation(DROP, best.candidate).curve, name, BLUE, "solid")]
    if runs[0][0] is None:
        return
    if rival := _rival(campaign, best):
        runs.append(
            (campaign.simulation(DROP, rival.candidate).curve, campaign.name_of(rival), GREY, "solid")
        )
    broken = campaign.second_run(DROP, best.candidate).curve
    runs.append((broken, f"{name}, if its struts break", BLUE, "dotted"))
    for position, ours in enumerate(runs[0][0].drops[:_MOST_DROPS]):
        curves = [_acceleration(results.drops[position], *style) for results, *style in runs if results]
        yield _drop_chart(campaign, ours, curves)


def _acceleration(drop: DropResult, name: str, colour: str, style: str) -> Line:
    return Line(drop.time, drop.acceleration, name + ", bottomed out" * drop.bottomed_out, colour, style)


def _drop_chart(campaign: Campaign, ours: DropResult, curves: Sequence[Line]) -> Chart:
    longest = max(curve.across[-1] for curve in curves)
    limits = acceleration_limits(campaign.goal, [ours])
    lines = [Line((0, longest), (limit,) * 2, name, VERMILION, "dashed") for name, limit in limits.items()]
    # The spike of a pad that bottoms out would flatten the other curves.
    highest = min(max(max(curve.up) for curve in curves), 2.5 * ours.peak_acceleration)
    top = 1.15 * max([highest, *limits.values()])
    seconds, time_unit = readable_unit(longest, "s")
    size, unit = COMPUTED["peak_acceleration"].readable_unit(top)
    newtons, force_unit = readable_unit(top * ours.falling_mass, "N")
    return Chart(
        f"Dropped, {drop_name(ours)}",
        f"time ({time_unit})",
        f"acceleration ({unit})",
        tuple(each.scaled(1 / seconds, 1 / size) for each in (*curves, *lines)),
        top / size,
        other_scale=(f"force ({force_unit})", size * ours.falling_mass / newtons),
    )
