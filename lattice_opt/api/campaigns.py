"""Running a campaign, and reading one."""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from lattice_opt.api.results import Campaign
from lattice_opt.api.targets import AnyPath
from lattice_opt.campaign.cluster import Scheduler, cluster_workers
from lattice_opt.campaign.corrections import recompute_leaders
from lattice_opt.campaign.evaluator import Evaluator, OwnFunction
from lattice_opt.campaign.repeats import check_joining
from lattice_opt.campaign.running import (
    check_prints,
    evaluate_reference,
    reopen_failed,
    simulate_finalists,
    spend_budget,
    start_or_resume,
    with_reference,
)
from lattice_opt.campaign.workers import Assignment, EvaluateAll, local_workers
from lattice_opt.config.loading import DesignFile, load_design_file
from lattice_opt.config.tables import MAX_BATCH, MAX_SITES, Budget
from lattice_opt.domain.cell_pattern import check_strut_count
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.fields import Duration, Integer, Seed, Table, validated
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.printing.shape import printed_shape
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.lock import exclusive_use
from lattice_opt.storage.record import OUTPUT_NAMES, RECORD_NAME, SIZING_PLOT, open_record, read_campaign
from lattice_opt.storage.trial import FAILED
from lattice_opt.system.files import check_writable
from lattice_opt.system.wording import is_called_from_shell


class _RunOptions(Table):
    seed: Seed | None
    budget: Budget | None
    workers: Annotated[Integer, Field(ge=0, le=MAX_BATCH)]
    time_limit: Duration | None


def run(
    design_file: AnyPath | Mapping[str, Any],
    out: AnyPath,
    *,
    seed: int | None = None,
    budget: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    scheduler_file: AnyPath | None = None,
    tls_ca_file: AnyPath | None = None,
    tls_cert: AnyPath | None = None,
    tls_key: AnyPath | None = None,
    time_limit: str | None = None,
    retry_failed: bool = False,
    evaluator: OwnFunction | None = None,
    progress: bool = True,
    asynchronous: bool | None = None,
) -> Campaign:
    """Run or resume a campaign, and write its table, report, picture and STL.

    Running it again with the same folder resumes it.
    A campaign that waits for the lab is only created: go on with `ask` and `tell`.

    Args:
        design_file: The design file. In Python, also a dict of the same tables.
        out: The campaign's folder.
        seed: Use this seed, not the design file's.
        budget: Use this many trials in all. A larger budget extends a finished campaign.
        workers: How many processes evaluate the initial designs and each batch. With 0, this process does,
            with no time limit.
        scheduler: Evaluate on the Dask cluster at this address.
        scheduler_file: Evaluate on the Dask cluster whose scheduler wrote this file.
        tls_ca_file: Trust a scheduler only if this authority signed its certificate.
        tls_cert: The certificate to show to the scheduler.
        tls_key: Its private key, unless the certificate's file holds it.
        time_limit: The time after which an evaluation counts as failed, such as `"90 s"` (10 min). Where
            every strut is sized, it is for each iteration.
        retry_failed: First evaluate the failed trials again, as after too short a time limit.
        evaluator: A function from a specimen to its values by quantity name, or to the one objective's
            value. Each is a number in SI or a pint quantity.
        progress: Whether to show a progress bar.
        asynchronous: Propose a design whenever a worker is free. The same seed then need not give the same
            trials. By default, the design file decides.

    Returns:
        The campaign, as `status` gives it.

    Examples:
        >>> design_file = {"lattice": {"sites": [2, 1], "layers": 1}, "search": {"initial": 4, "budget": 6}}
        >>> len(run(design_file, "first").trials)  # doctest: +SKIP
        6
    """
    given = {"seed": seed, "budget": budget, "workers": workers, "time_limit": time_limit}
    options = validated(_RunOptions, given, as_options=True)
    folder, loaded = Path(out), load_design_file(design_file, lambda: _recorded_text(Path(out)))
    try:
        _check_size(loaded)
        _check_supports(loaded)
        _check_part(loaded)
        check_joining(loaded)
        _check_export(loaded)
        _check_tolerance(loaded, own_evaluator=evaluator is not None)
        if evaluator is not None and loaded.encoder.by_strut:
            raise InputError('per = "strut" sizes by the built-in analyses, and so takes no evaluator')
    except InputError as error:
        raise InputError(
            str(error) if isinstance(design_file, Mapping) else f"{design_file}: {error}"
        ) from None
    if evaluator is not None and not callable(evaluator):
        raise InputError(f"the evaluator must be a function, not {evaluator!r}")
    evaluation = Evaluator(loaded.text, evaluator)
    files = [Path(file) if file else None for file in (scheduler_file, tls_ca_file, tls_cert, tls_key)]
    cluster = Scheduler(scheduler, *files) if scheduler or any(files) else None
    pool = _pool(evaluation, options.workers, cluster, options.time_limit or loaded.tables.search.time_limit)

    search = loaded.tables.search
    asynchronous = search.asynchronous if asynchronous is None else asynchronous
    slots = bool(asynchronous) * (search.batch if cluster else options.workers)

    _make_folder(folder, [*OUTPUT_NAMES, *[SIZING_PLOT] * loaded.encoder.by_strut])
    warn_of(loaded.proportion_cautions())
    with exclusive_use(folder):
        start_or_resume(folder, loaded, options.seed, options.budget, evaluator is not None)
        with open_record(folder) as record, pool as evaluate_all:
            if retry_failed:
                reopen_failed(record)
            if not record.read().settings.waits_for_lab:
                spend_budget(record, evaluate_all, progress=progress, slots=slots)
            recompute_leaders(record, evaluate_all)
            check_prints(record, evaluate_all, progress=progress)
            evaluate_reference(record, evaluate_all)
            simulate_finalists(record, evaluate_all, progress=progress)
        campaign = report(folder)
    if campaign.trials and all(trial.status == FAILED and not trial.computed for trial in campaign.trials):
        raise JobError(
            f"every trial failed, the first with: {campaign.trials[0].reason}. "
            "Once the cause is mended, --retry-failed evaluates them again"
        )
    return campaign


def status(folder: AnyPath) -> Campaign:
    """Give a campaign's progress, failures, pending designs and best design, also during a run.

    Args:
        folder: The campaign's folder. In Python, also the campaign as it was read before.

    Returns:
        The campaign, with `.trials`, `.best`, `.best_trial`, `.ranked`, `.pareto_set`, `.best_random`,
        `.reference_values`, `.reference_wins`, `.finalists`, `.to_dataframe()` and `.plot()`. A trial has
        `.number`, `.design`, `.status`, `.reason`, `.source`, and its `.values` in SI. The best design
        may be the reference, in a trial's form.

    Examples:
        >>> status("first").to_dataframe().sort_values("pc_N")  # doctest: +SKIP
    """
    return Campaign.of(with_reference(read_campaign(Path(folder))))


def report(folder: AnyPath) -> Campaign:
    """Write a campaign's results.csv, report.html, best.png and best.stl anew from its record.

    Args:
        folder: The campaign's folder. In Python, also the campaign as it was read before.

    Returns:
        The campaign, as `status` gives it.

    Examples:
        >>> (report("first").folder / "report.html").exists()  # doctest: +SKIP
        True
    """
    from lattice_opt.outputs.answer.text import warn_in_python
    from lattice_opt.outputs.folder import write_outputs

    campaign = status(folder)
    write_outputs(campaign, campaign._answer)
    if not is_called_from_shell():  # The shell prints the answer, with its warnings.
        warn_in_python(campaign._answer)
    return campaign


def _recorded_text(folder: Path) -> str:
    return read_campaign(folder).design_file.text if (folder / RECORD_NAME).is_file() else ""


def _check_size(design_file: DesignFile) -> None:
    encoder = design_file.encoder
    if (sites := len(encoder.site_names)) > MAX_SITES:
        raise InputError(f"lattice.sites: a campaign searches at most {MAX_SITES} sites, not {sites}")
    for letter in encoder.letters:
        check_strut_count([design_file.cells[letter]] * math.prod(encoder.grids[-1]), encoder.layers[-1])


def _check_supports(design_file: DesignFile) -> None:
    """Refuses a search in which every design is a mechanism. Mixed cells may brace each other."""
    encoder = design_file.encoder
    if design_file.conditions.platens == "bonded" or min(len(encoder.letters), len(encoder.site_names)) > 1:
        return
    choices = product(design_file.tables.lattice.connection, encoder.letters, encoder.grids, encoder.layers)
    candidates = [
        Candidate(Design.uniform(connection, letter, sites), layers, encoder.thinnest)
        for connection, letter, sites, layers in choices
    ]
    try:
        specimens = list(map(design_file.specimen, candidates))
        hopeless = all(specimen.is_mechanism() for specimen in specimens)
    except InputError:  # Its trial will say what is wrong with it.
        return
    if hopeless:
        specimens[0].check()


def _check_part(design_file: DesignFile) -> None:
    """Refuses a shape or a case that no plain lattice suits, at any extreme of the sizes."""
    if not (design_file.part or design_file.force_cases):
        return
    encoder = design_file.encoder
    faults = []
    for sizes, letter, sites, layers in product(
        encoder.sizes.corners(), encoder.letters, encoder.grids, encoder.layers
    ):
        design = Design.uniform(encoder.connections[0], letter, sites)
        try:
            design_file.specimen(Candidate(design, layers, encoder.thinnest, **sizes)).check()
        except InputError as error:
            faults.append(error)
        else:
            return
    raise faults[0]


def _check_export(design_file: DesignFile) -> None:
    encoder = design_file.encoder
    candidate = design_file.reference_like(
        Candidate(design_file.reference, encoder.layers[-1], encoder.thinnest)
    )
    try:
        lattice = design_file.specimen(candidate).drawn
    except InputError:  # A reference that cannot stand says nothing about the other designs.
        return
    try:
        printed_shape(lattice, design_file.tables.export)
    except InputError as error:
        raise InputError(f"export: {error}") from None


def _check_tolerance(design_file: DesignFile, *, own_evaluator: bool) -> None:
    tolerance = design_file.tables.tolerance
    tolerance.check(design_file.conditions)
    if tolerance and own_evaluator:
        raise InputError(
            "[tolerance] goes with the built-in analyses only. Leave it out, and have your evaluator give "
            "each required quantity at its worst"
        )


def _pool(
    evaluator: Evaluator, workers: int, scheduler: Scheduler | None, time_limit: float
) -> AbstractContextManager[EvaluateAll]:
    if scheduler is None:
        return local_workers(evaluator, workers, time_limit)
    if workers != 1:
        raise InputError("give either --workers or --scheduler: a cluster has its own workers")
    return cluster_workers(Assignment.of(evaluator, time_limit), scheduler)


def _make_folder(folder: Path, outputs: list[str]) -> None:
    if not (folder / RECORD_NAME).exists():
        for name in outputs:
            if (folder / name).exists():
                raise InputError(
                    f"--out: a new campaign would replace {folder / name}; choose another folder"
                )
    check_writable(folder / RECORD_NAME, "--out")
    folder.mkdir(parents=True, exist_ok=True)
