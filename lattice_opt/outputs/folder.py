"""The files that are made from the record. One that cannot be made does not stop the others."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.answer.answer import Answer
from lattice_opt.outputs.answer.picture import save_best_picture
from lattice_opt.outputs.pictures.sizing import save_sizing_plot
from lattice_opt.outputs.printing.part import write_part
from lattice_opt.outputs.report.page import write_report
from lattice_opt.outputs.results_table import write_results
from lattice_opt.outputs.sizing import course_of, sized_leader
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.record import PART, PICTURE, REPORT, RESULTS, SIZING_PLOT
from lattice_opt.storage.state import Campaign
from lattice_opt.system.console import warn


def write_outputs(campaign: Campaign, answer: Answer) -> None:
    """Raises JobError at the end if a file cannot be made. A missing picture is only a warning."""
    folder = campaign.folder
    jobs: dict[str, Callable[[Path], object]] = {
        RESULTS: lambda _: write_results(campaign),
        REPORT: partial(write_report, campaign, answer=answer),
    }
    if leader := sized_leader(campaign):
        trial, sized = leader
        title = f"The sizing of trial {trial.number}"
        plot = partial(save_sizing_plot, course_of(campaign, sized), title)
        # This comes before the picture's thread starts, since matplotlib's style is shared.
        if fault := _fault(plot, folder / SIZING_PLOT):
            warn([fault])
    with ThreadPoolExecutor(1) as background:
        picture = None
        if campaign.best:
            picture = background.submit(
                _fault, partial(save_best_picture, campaign, answer), folder / PICTURE
            )
            jobs[PART] = partial(_write_best_part, campaign, answer)
        else:
            for name in (PICTURE, PART):
                (folder / name).unlink(missing_ok=True)
        faults = [fault for name, job in jobs.items() if (fault := _fault(job, folder / name))]
    if picture and picture.result():
        warn([picture.result()])
    if faults:
        raise JobError("\n".join([*faults, "The record is safe, and `report` makes its files anew."]))


def _write_best_part(campaign: Campaign, answer: Answer, path: Path) -> None:
    """Warns of what only the mesh could show."""
    part = write_part(campaign.specimen(campaign.require_best()), path, campaign.design_file.tables.export)
    known = {each.caution.kind for each in answer.warnings}
    warn_of(each for each in part.cautions if each.kind not in known)


def _fault(write: Callable[[Path], object], path: Path) -> str:
    """Why the file was not made, or nothing. An earlier one is out of date, so it must not keep its name."""
    try:
        write(path)
    except (InputError, JobError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        with suppress(OSError):
            if path.is_file():
                earlier = path.replace(path.with_stem(f"earlier-{path.stem}"))
                return f"{path} was not made, and the one from before is now {earlier.name}: {cause}"
        return f"{path} was not made: {cause}"
    return ""
