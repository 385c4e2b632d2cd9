"""What `tell` needs beside a curve: the specimen as printed, its simulation, and the figures to show."""

import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.limits import CURVE_QUANTITIES, outer_footprint
from lattice_opt.analyses.compression.result import EARLY_ENDINGS
from lattice_opt.analyses.compression.simulation import crush_specimen
from lattice_opt.analyses.gauge import Gauge
from lattice_opt.analyses.seated import Seated
from lattice_opt.campaign.lab.curves.reduction import Sample
from lattice_opt.domain.fields import PositiveNumber, Table
from lattice_opt.domain.parsers import within
from lattice_opt.domain.units import format_quantity, parse_quantity, percent
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.compression.sizes import area_text
from lattice_opt.outputs.compression.wording import crush_texts
from lattice_opt.outputs.specimen_tests import agreement_heading, agreement_texts
from lattice_opt.storage.agreement import Agreement
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.record import Record
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Outcome, Trial
from lattice_opt.system.console import warn


class CurveOptions(Table):
    slack: Annotated[float, BeforeValidator(lambda given: parse_quantity(given, "m"))] | None
    scale: PositiveNumber | None
    mass: Annotated[float, BeforeValidator(within("kg"))] | None


def printed_sample(campaign: Campaign, trial: Trial, given: CurveOptions) -> Sample:
    from lattice_opt.outputs.printing.shape import printed_scale

    specimen = campaign.specimen(trial)
    scale = given.scale or printed_scale(specimen.drawn, campaign.design_file.tables.export)
    settings = campaign.design_file.setup.of(CRUSH)
    seated = Seated.of(specimen, settings)
    part = campaign.design_file.part
    layers = trial.candidate.layers
    if part and part.fit == "trim":
        layers = max(round(seated.height / specimen.layout.cell_height), 1)
    return Sample(
        height=seated.height * scale,
        footprint=seated.footprint * scale**2,
        relative_density=seated.solid_share,
        mass=given.mass or (specimen.mass and specimen.mass * scale**3),
        layers=layers,
        limits=settings.limits,
        scale=scale,
        outer_footprint=outer_footprint(specimen) * scale**2,
        starts_softly=seated.starts_softly,
    )


def simulate_crush(record: Record, campaign: Campaign, trial: Trial) -> None:
    """Goes as far as every quantity needs, so it replaces a curve that ended early for the goal's sake."""
    setup = replace(campaign.design_file.setup, wanted=frozenset(each.name for each in CURVE_QUANTITIES))
    earlier = campaign.simulated_crush(trial).curve
    if earlier and (earlier.ending not in EARLY_ENDINGS or earlier.densification_strain):
        return
    title = "curve saved; simulating its design"
    try:
        curve = crush_specimen(campaign.specimen(trial), setup.of(CRUSH), title=title, progress=True)
        outcome = Outcome(curve=curve)
    except (InputError, JobError) as error:
        outcome = Outcome(failure=str(error))
        warn([f"the curve is kept, but its design could not be simulated: {error}"])
    with record.transaction():
        record.put_simulation(CRUSH, setup, trial.candidate, outcome)


def draw_readings(folder: Path, specimen: str, curve: MeasuredCurve, sample: Sample) -> Path | None:
    """The picture's path. The curve is in the record already, so a failure is only a warning."""
    from lattice_opt.outputs.compression.readings import readings_figure
    from lattice_opt.outputs.pictures.plots import save_plot

    stem = re.sub(r"[^A-Za-z0-9_-]", "_", specimen)
    if stem != specimen:  # Two names may differ only in what a file's name cannot hold.
        stem += f"-{zlib.crc32(specimen.encode(errors='replace')):08x}"
    path = folder / "curves" / f"{stem}.png"
    try:
        save_plot(readings_figure(curve, sample.height, specimen), path)
    except (InputError, OSError) as error:
        warn([f"the curve is kept, but {path} was not made: {error}"])
        return None
    return path


def curve_summary(
    origin: str, curve: MeasuredCurve, sample: Sample, picture: Path | None, agreement: Agreement | None
) -> str:
    figures = {
        "height": format_quantity(sample.height, "m"),
        "footprint": area_text(sample.footprint),
        "slack": format_quantity(curve.slack, "m"),
        "pressed to": f"{percent(curve.strains[-1])} strain",
    } | crush_texts(curve.values, curve.limits, Gauge(sample.footprint, sample.height))
    if curve.readings and curve.readings.offset:
        figures["load offset"] = f"{format_quantity(curve.readings.offset, 'N')}, subtracted"
    if sample.outer_footprint and sample.outer_footprint > 1.001 * sample.footprint:
        figures["footprint"] += f", of the cells; the part's outer one is {area_text(sample.outer_footprint)}"
    if picture:
        figures["check the zero in"] = str(picture)
    lines = [origin, *_listed(figures)]
    if agreement:
        lines += [agreement_heading(agreement), *_listed(agreement_texts(agreement))]
    return "\n".join(lines)


def _listed(figures: dict[str, str]) -> list[str]:
    return [f"  {label:<24}{text}" for label, text in figures.items()]
