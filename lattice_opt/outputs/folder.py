"""The files that are made from the record. One that cannot be made does not stop the others."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.pictures.display import is_judged_on_cases
from lattice_opt.outputs.pictures.saving import save_picture
from lattice_opt.outputs.pictures.sizing import save_sizing_plot
from lattice_opt.outputs.printing.part import write_part
from lattice_opt.outputs.report.page import write_report
from lattice_opt.outputs.results_table import write_results
from lattice_opt.outputs.sizing import course_of, sized_leader
from lattice_opt.storage.record import PART, PICTURE, REPORT, RESULTS, SIZING_PLOT
from lattice_opt.storage.state import Campaign
from lattice_opt.system.console import warn


def write_outputs(campaign: Campaign) -> None:
    """Raises JobError at the end if a file cannot be made. A missing picture is only a warning."""
    folder, winner = campaign.folder, campaign.winner
    jobs: dict[str, Callable[[Path], object]] = {
        RESULTS: lambda _: write_results(campaign),
        REPORT: partial(write_report, campaign),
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
        if winner:
            specimen, settings = campaign.design_file.specimen(winner), campaign.design_file.tables.export
            cases = campaign.design_file.setup if is_judged_on_cases(campaign.design_file) else None
            picture = background.submit(
                _fault, partial(save_picture, specimen, cases=cases), folder / PICTURE
            )
            jobs[PART] = lambda path: warn(write_part(specimen, path, settings).warnings)
        else:
            for name in (PICTURE, PART):
                (folder / name).unlink(missing_ok=True)
        faults = [fault for name, job in jobs.items() if (fault := _fault(job, folder / name))]
    if picture and picture.result():
        warn([picture.result()])
    if faults:
        raise JobError("\n".join([*faults, "The record is safe, and `report` makes its files anew."]))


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
