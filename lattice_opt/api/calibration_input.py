"""Gathering the curves and the weights that `calibrate` is given, from files or from a campaign."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lattice_opt.analyses.compression.analyses import COMPRESSION
from lattice_opt.analyses.seated import Seated
from lattice_opt.api import results
from lattice_opt.api.targets import LatticeOptions, Target, resolve
from lattice_opt.api.tested_specimen import CurveOptions
from lattice_opt.campaign.calibration.evidence import CrushTest, Weighing
from lattice_opt.campaign.calibration.told import measured_masses, told_mass, told_scale
from lattice_opt.campaign.lab.curves.blocks import Block, read_blocks
from lattice_opt.campaign.lab.curves.channels import read_channels
from lattice_opt.campaign.lab.curves.headings import Heading
from lattice_opt.campaign.lab.curves.reduction import Sample, reduce_curve
from lattice_opt.campaign.lab.merging import specimen_key
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.fields import as_list, validated
from lattice_opt.domain.parsers import within
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, shortened, suggest
from lattice_opt.outputs.printing.shape import printed_scale, printed_shape
from lattice_opt.storage.record import read_campaign
from lattice_opt.system.console import warn

_OWN_HEADINGS = ("strain", "stored_energy_density")
"""The table that `compress` writes has columns that begin so."""


@dataclass
class Gathered:
    target: Target
    """The design of the first test."""
    tests: list[CrushTest] = field(default_factory=list)
    weighings: list[Weighing] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)

    @property
    def print_scale(self) -> float:
        """That at which the design file prints this design. Its radius offset grows by as much."""
        return _export_scale(self.target)

    def as_printed(self, target: Target, scale: float) -> Specimen:
        specimen = target.specimen if scale == 1 else target.specimen.scaled(scale)
        return replace(specimen, radius_offset=specimen.radius_offset * self.print_scale)

    def seated(self, target: Target, scale: float) -> Seated:
        """Every crush of a fit has the same platens, so curved ones suit only an unscaled print."""
        platens = target.design_file.setup.of(COMPRESSION)
        if scale != 1 and (platens.striker or platens.anvil):
            raise InputError("a scaled print cannot be fitted between curved platens; give its own sizes")
        return Seated.of(self.as_printed(target, scale), platens)

    def weigh(self, target: Target, scale: float, mass: float) -> None:
        if not target.specimen.density:
            raise InputError("--weighed needs the material's density, to give the radius; add --density")
        self.weighings.append(
            Weighing(self.as_printed(target, scale), mass, _added_volume(target) * scale**3)
        )


def from_files(
    target: Target,
    paths: Sequence[Path],
    weights: Sequence[str],
    each_file: dict[str, Any],
    all_files: dict[str, Any],
) -> Gathered:
    """Each of the flags in `each_file` has one value for all files, or one for each."""
    gathered = Gathered(target)
    flags = {name: _one_for_each(name, given, len(paths)) for name, given in each_file.items()}
    scales = []
    for at, path in enumerate(paths):
        block = flags["block"][at]
        asked = {"slack": flags["slack"][at], "scale": flags["scale"][at], "mass": None}
        given = validated(CurveOptions, asked, as_options=True)
        scales.append(given.scale or gathered.print_scale)
        name = f"{path}" if block is None else f"{path}, block {block}"
        if name in (test.name for test in gathered.tests):
            raise InputError(f"--curve: {name} is given twice")
        test = _read(name, path, gathered.seated(target, scales[-1]), given.slack, block=block, **all_files)
        gathered.tests.append(test)
        gathered.cautions += _about(test)
    if len(set(scales)) > 1 and len(weights) not in (0, len(paths)):
        raise InputError("the specimens differ in scale, so give --weighed once for each --curve, in order")
    for at, weight in enumerate(weights):
        gathered.weigh(target, scales[at % len(scales)], _mass(weight))
    return gathered


def from_campaign(folder: Path, weights: Sequence[str], options: LatticeOptions) -> Gathered:
    """Every curve that was told, or those of the trial that the options name."""
    campaign = results.Campaign.of(read_campaign(folder))
    trials = [each for each in (*campaign.trials, campaign.reference_trial) if each]
    if options.get("trial") is not None:
        trials = [campaign.trial(options["trial"])]
    trials.sort(key=lambda trial: not campaign.curves.get(trial.number))
    if not trials or not campaign.curves.get(trials[0].number):
        whose = "this trial" if options.get("trial") is not None else folder
        raise InputError(f"no curve was told for {whose}; `tell` takes one, or give it here with --curve")
    changes = {name: value for name, value in options.items() if name != "trial"}
    gathered = Gathered(resolve(trials[0], changes))
    printed: dict[str, tuple[Target, float]] = {}
    masses: dict[str, float] = {}
    for trial in trials:
        curves = campaign.curves.get(trial.number, {})
        if not curves and not trial.measurements:
            continue
        target = resolve(trial, changes)
        recorded = campaign.specimen(trial)
        if target.specimen.layout != recorded.layout:
            raise InputError(
                "a campaign's specimens have their own cells and dimensions; leave out those options"
            )
        usual = _export_scale(target)
        as_told = Seated.of(recorded, campaign.design_file.setup.of(COMPRESSION))
        printed |= {each.specimen: (target, usual) for each in trial.measurements}
        for name, curve in curves.items():
            scale = told_scale(curve, as_told, usual)
            printed[name] = target, scale
            gathered.tests.append(CrushTest(name, gathered.seated(target, scale), curve))
            gathered.cautions += _about(gathered.tests[-1])
            if mass := told_mass(curve, as_told, scale):
                masses[name] = mass
        masses |= measured_masses(campaign, trial)
    if masses and not weights and not gathered.target.specimen.density:
        gathered.cautions.append(Caution("weights_need_density"))
        return gathered
    masses |= _named_weights(weights, list(printed), [test.name for test in gathered.tests])
    for name, mass in masses.items():
        gathered.weigh(*printed[name], mass)
    return gathered


def _export_scale(target: Target) -> float:
    return printed_scale(target.specimen.drawn, target.design_file.tables.export)


def _added_volume(target: Target) -> float:
    """What `[export]` adds to the part with its plates, or takes off for a flat foot, before scaling."""
    settings = target.design_file.tables.export
    if not (settings.plates or settings.base_plate or settings.flat_foot or settings.plate_thickness):
        return 0.0
    drawn = target.specimen.drawn
    shape = printed_shape(drawn, settings)
    below, above = (each * drawn.height / shape.lattice.height for each in shape.plate_thicknesses)
    if not below:
        return -float(drawn.volumes_beyond_platens[0]) * settings.flat_foot
    plated = replace(drawn, plates=above, base_plate=0.0 if above else below)
    return float(plated.part_volume - drawn.part_volume)


def _one_for_each(name: str, given: Any, count: int) -> list[Any]:
    if len(values := as_list(given)) not in (1, count):
        raise InputError(f"give --{name} once for all curves, or once for each: there are {count}")
    return values * (count // len(values))


def _mass(given: str) -> float:
    try:
        return within("kg")(given)
    except InputError as error:
        raise InputError(f"--weighed: {error}") from None


def _named_weights(weights: Sequence[str], known: Sequence[str], tested: Sequence[str]) -> dict[str, float]:
    """With only one curve, its weight needs no name."""
    names = {specimen_key(name): name for name in known}
    masses = {}
    for weight in weights:
        given, equals, mass = (each.strip() for each in weight.rpartition("="))
        if not equals and len(tested) > 1:
            raise InputError(f"--weighed: say whose weight {shortened(mass)} is, as in {tested[0]}=2.1g")
        name = names.get(specimen_key(given)) if equals else tested[0]
        if name is None:
            raise InputError(f"--weighed: no specimen is named {shortened(given)}; {suggest(given, known)}")
        if name in masses:
            raise InputError(f"--weighed: {name} is given twice")
        masses[name] = _mass(mass)
    return masses


def _about(test: CrushTest) -> list[Caution]:
    """The doubts about a curve's readings. Those about its densification do not touch the fit."""
    unused = ("close_densification", "pressed_too_little", "noisy_load")
    return [
        Caution("about_curve", {"name": test.name, "kind": each.kind, "figures": each.figures})
        for each in test.measured.cautions
        if each.kind not in unused
    ]


def _read(name: str, path: Path, seated: Seated, slack: float | None, **how: Any) -> CrushTest:
    specimen = seated.specimen
    height = seated.height
    layers = max(round(height / specimen.layout.cell_height), 1)
    sample = Sample(
        height,
        seated.footprint,
        seated.solid_share,
        specimen.mass,
        layers,
        starts_softly=seated.starts_softly,
    )
    blocks = read_blocks(path)
    is_own = len(blocks) == 1 and _is_own_table(blocks[0])
    if is_own:
        # Its first column is the strain, which is the travel of a lattice that is one metre high.
        blocks = [replace(blocks[0], headings=[Heading("displacement", "m"), *blocks[0].headings[1:]])]
        how["columns"] = (1, 2)
        slack = slack or 0.0
    try:
        channels = read_channels(blocks, **how)
        measured = reduce_curve(
            channels.displacement * (height if is_own else 1), channels.load, sample, slack
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    warn(f"{path}: {each}" for each in channels.warnings)
    return CrushTest(name, seated, measured)


def _is_own_table(block: Block) -> bool:
    names = [each.name for each in block.headings]
    return names[:1] == [_OWN_HEADINGS[0]] and any(name.startswith(_OWN_HEADINGS[1]) for name in names)
