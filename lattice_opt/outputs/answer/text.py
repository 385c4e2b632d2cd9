"""An answer as plain text, for the terminal and the notebook."""

from collections.abc import Iterator
from pathlib import Path

from lattice_opt.outputs.answer.answer import Answer, shell_path
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.record import REPORT
from lattice_opt.system.console import messages


def answer_lines(answer: Answer) -> Iterator[str]:
    """The lines are not wrapped, so that a code or a command can be copied."""
    yield answer.headline
    width = max((len(row.label) for row in answer.rows), default=0)
    for row in answer.rows:
        yield f"  {row.label:{width}}   {row.text}"
        if row.remark:
            yield f"  {'':{width}}   ({row.remark})"
    yield from answer.notes


def warning_lines(answer: Answer, folder: Path, *, all_warnings: bool) -> Iterator[str]:
    yield from (f"Warning: {each.text}" for each in answer.warnings)
    if answer.other_warnings and all_warnings:
        yield f"{answer.others_text}:"
        yield from (f"  {each.text}" for each in answer.other_warnings)
    elif answer.other_warnings:
        yield f"{answer.others_text}; see `lattice-opt status {shell_path(str(folder))} --all-warnings`."


def warn_in_python(answer: Answer) -> None:
    """A script prints no summary, so it is told what may be wrong with the best design."""
    warn_of(each.caution for each in answer.warnings if each.is_of_the_model or each.is_of_the_file)
    if answer.other_warnings:
        messages.print(f"{answer.others_text}; see {REPORT}.")
