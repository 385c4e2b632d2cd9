"""One analysis over every combination of some options."""

import inspect
import math
import queue
from collections.abc import Collection, Generator, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

import lattice_opt
from lattice_opt.analyses.registry import ANALYSES
from lattice_opt.api.results import Result
from lattice_opt.api.targets import OPTION_NAMES, AnyDesign, resolve
from lattice_opt.config.tables import MAX_BATCH, MAX_BUDGET
from lattice_opt.domain.fields import Integer, Table, validated
from lattice_opt.domain.parsers import one_of
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import quantities_as_text
from lattice_opt.errors import InputError, JobError, shortened, suggest
from lattice_opt.outputs.sweep_table import SweepRow, sweep_frame, write_sweep
from lattice_opt.storage.trial import FAILED, OK, Trial
from lattice_opt.system.console import progress_bar, warn
from lattice_opt.system.files import check_writable
from lattice_opt.system.isolation import Child, CrashError
from lattice_opt.system.wording import worded

if TYPE_CHECKING:
    import pandas as pd

_COMMANDS = tuple(dict.fromkeys(analysis.command for analysis in ANALYSES.values()))


def _keywords(command: str) -> Collection[str]:
    return inspect.signature(getattr(lattice_opt, command)).parameters


def _own_options(command: str) -> list[str]:
    """The settings of a command's analyses that it takes as keywords."""
    analyses = (each for each in ANALYSES.values() if each.command == command)
    settings = {key for analysis in analyses for key in (*analysis.table_keys, *analysis.case_options)}
    return [name for name in _keywords(command) if name in settings]


class _SweepOptions(Table):
    analysis: Annotated[str, BeforeValidator(one_of(_COMMANDS))]
    workers: Annotated[Integer, Field(ge=0, le=MAX_BATCH)]


@dataclass(frozen=True)
class _Job:
    row: SweepRow
    analysis: str
    specimen: Specimen
    options: Mapping[str, Any]

    def run(self) -> SweepRow:
        try:
            # A row stands alone, so no reference is analysed for it.
            alone = {"merit": False} if "merit" in _keywords(self.analysis) else {}
            result = getattr(lattice_opt, self.analysis)(self.specimen, **self.options, **alone)
            return replace(self.row, status=OK, figures=result.to_dict(), headlines=result.headlines())
        except (InputError, JobError) as error:
            return _failed(self.row, str(error))
        except Exception as error:  # The other rows are still worth having.
            return _failed(self.row, f"{type(error).__name__}: {error}")


def sweep(
    designs: AnyDesign | Iterable[AnyDesign],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    analysis: str = "evaluate",
    workers: int = 1,
    out: str | Path | None = None,
    progress: bool = True,
    **options: Any,
) -> "pd.DataFrame":
    """Analyse designs with every combination of some options' values, and give a table.

    Args:
        designs: Design codes such as `"face:AB-CD"`, or campaign folders. In Python, one or a list of them,
            and also trials or results.
        vary: The values to try, by the name of any keyword that `**options` takes.
        analysis: `"evaluate"` (the default), `"compress"`, `"drop"` or `"homogenize"`.
        workers: How many processes share the rows. With 0 or 1, this process does them all.
        out: A .csv file for every figure, in SI. If the sweep is interrupted, it gets the rows that are done.
        progress: Whether to show a progress bar.
        **options: What all rows share: the keywords of `evaluate`, and for `"compress"` also `strain`,
            `force_limit`, `target`, `imperfection`, `seed`, `striker` and `anvil`. For `"drop"`, also the
            last four, `mass`, `speed` and `height`.

    Returns:
        A pandas table with a row for each combination. It has the `design`, each varied option as it was
        given, the `status`, and the figures and settings in SI, as in `pc_N` and `strut_radius_m`. A row
        that is `"failed"` has a `reason`, and any row may have `warnings`.

    Examples:
        >>> table = sweep("face:A", {"strut_radius": ["0.2 um", "0.4 um", "6 um"]}, layers=1, progress=False)
        >>> list(table.status), table.strut_radius_m.tolist()[:2]
        (['ok', 'ok', 'failed'], [2e-07, 4e-07])
    """
    rows = swept_rows(designs, vary or {}, options, analysis, workers, out, progress=progress)
    return sweep_frame(rows)


def swept_rows(
    designs: AnyDesign | Iterable[AnyDesign],
    vary: Mapping[str, Iterable[Any]],
    options: Mapping[str, Any],
    analysis: str,
    workers: int,
    out: str | Path | None,
    *,
    progress: bool,
) -> list[SweepRow]:
    chosen = validated(_SweepOptions, {"analysis": analysis, "workers": workers}, as_options=True)
    if path := None if out is None else Path(out):
        if path.suffix.lower() != ".csv":
            raise InputError(f"--out: {shortened(path.name)} must end in .csv")
        check_writable(path, "--out")
    shared = {name: value for name, value in options.items() if value is not None}
    _check_names(chosen.analysis, vary, shared)
    listed = _designs(designs)
    values = [_values(name, given) for name, given in vary.items()]
    if (count := len(listed) * math.prod(map(len, values))) > MAX_BUDGET:
        raise InputError(f"this sweep has {count:,} rows, and the limit is {MAX_BUDGET:,}")

    plans = [
        _planned(design, dict(zip(vary, combination, strict=True)), shared, chosen.analysis)
        for design, *combination in product(listed, *values)
    ]
    rows = [plan.row if isinstance(plan, _Job) else plan for plan in plans]
    jobs = {position: plan for position, plan in enumerate(plans) if isinstance(plan, _Job)}
    if not jobs:
        raise InputError(rows[0].reason)
    try:
        with (
            progress_bar("sweeping", len(jobs), shown=progress) as advance,
            closing(_finished(jobs, chosen.workers)) as finished,
        ):
            for done, (position, row) in enumerate(finished, start=1):
                rows[position] = row
                advance(done, f"{done}/{len(jobs)}")
    finally:
        rows = [row.worded(worded) for row in rows]
        if path and any(row.status == OK for row in rows):
            write_sweep(rows, path)
    failed = [row for row in rows if row.status == FAILED]
    if len(failed) == len(rows):
        raise JobError(f"every row failed, the first with: {failed[0].reason}")
    if failed:
        warn([f"{len(failed)} of {len(rows)} rows failed, each with its reason in the table"])
    return rows


def _check_names(analysis: str, vary: Mapping[str, Any], shared: Mapping[str, Any]) -> None:
    known = (*OPTION_NAMES, *_own_options(analysis))
    for name in map(str, (*vary, *shared)):
        flag = f"--{name.replace('_', '-')}"
        if name not in known and (others := [each for each in _COMMANDS if name in _own_options(each)]):
            raise InputError(f"{flag} goes only with the analysis {' or '.join(map(repr, others))}")
        if name not in known:
            raise InputError(f"no option is named {shortened(name)}; {suggest(name, known)}")
        if name in vary and name in shared:
            raise InputError(f"{flag} is both varied and fixed: give it once")


def _designs(given: Any) -> list[AnyDesign]:
    listed: list[Any] = (
        [given] if isinstance(given, str | Mapping) or not isinstance(given, Iterable) else list(given)
    )
    if not listed or not all(isinstance(each, str | PathLike | Trial | Result | Specimen) for each in listed):
        raise InputError("give designs to sweep: codes such as face:AB-CD, campaigns, trials or results")
    return listed


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable) or not (values := list(given)):
        raise InputError(f"--vary: {name} needs a list of values, not {shortened(str(given))}")
    # A pandas Series or an array of objects may hold pint quantities.
    return quantities_as_text(
        [each.tolist() if isinstance(each, np.generic | np.ndarray) else each for each in values]
    )


def _planned(
    design: AnyDesign, varied: dict[str, Any], shared: Mapping[str, Any], analysis: str
) -> _Job | SweepRow:
    options = {**shared, **varied}
    own = {name: options.pop(name) for name in _own_options(analysis) if name in options}
    try:
        target = resolve(design, options)
    except InputError as error:
        return _failed(SweepRow(_name(design), varied), str(error))
    return _Job(SweepRow(target.specimen.name, varied), analysis, target.specimen, own)


def _name(design: AnyDesign) -> str:
    if isinstance(design, Result | Specimen):
        return (design.specimen if isinstance(design, Result) else design).name
    return design.design if isinstance(design, Trial) else fspath(design)


def _failed(row: SweepRow, reason: str) -> SweepRow:
    return replace(row, status=FAILED, reason=" ".join(reason.removeprefix(f"{row.design}: ").split()))


def _finished(jobs: Mapping[int, _Job], workers: int) -> Generator[tuple[int, SweepRow], None, None]:
    """Each job's position and row, as soon as it is done. One worker is this process."""
    if workers <= 1:
        yield from ((position, job.run()) for position, job in jobs.items())
        return
    children = [Child() for _ in range(min(workers, len(jobs)))]
    idle: queue.SimpleQueue[Child] = queue.SimpleQueue()
    for child in children:
        idle.put(child)

    def run(position: int, job: _Job) -> tuple[int, SweepRow]:
        child = idle.get()
        try:
            return position, child.call(job.run)
        except CrashError as crash:
            return position, _failed(job.row, f"its worker died: {crash}")
        finally:
            idle.put(child)

    threads = ThreadPoolExecutor(len(children))
    try:
        for future in as_completed([threads.submit(run, *item) for item in jobs.items()]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for child in children:
            child.stop()
