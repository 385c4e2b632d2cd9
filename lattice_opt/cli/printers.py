"""How each command prints its result. Each imports what it needs only when it runs."""

import json as json_text
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from lattice_opt.cli.command import Call
from lattice_opt.cli.options import Repeated, varied_options
from lattice_opt.errors import InputError

if TYPE_CHECKING:
    from lattice_opt.api.results import Campaign

_Json = Annotated[bool, Parameter(help="Print one JSON object, in SI.")]
_JsonLines = Annotated[bool, Parameter(help="Print each result as a JSON object on its own line, in SI.")]
_AllWarnings = Annotated[bool, Parameter(help="Also list the warnings that do not bear on the goal.")]
_Picture = Annotated[Path | None, Parameter(help="Draw them all in this picture instead.")]
_Vary = Annotated[
    Repeated,
    Parameter(
        help="An option and its values, as in strut-radius=0.3mm,0.4mm. "
        "Put semicolons between values that hold commas. May be repeated."
    ),
]


def init(call: Call) -> None:
    path = call.result()
    command = shlex.join(["lattice-opt", "run", str(path), "--out", path.stem])
    print(f"Wrote {path}. Run it with:\n  {command}")


def run(call: Call, *, all_warnings: _AllWarnings = False) -> None:
    _print_summary(call.result(), all_warnings=all_warnings)


def status(call: Call, *, json: _Json = False, all_warnings: _AllWarnings = False) -> None:
    from lattice_opt.outputs.summary import summary_dict, summary_text
    from lattice_opt.system.console import results

    campaign = call.result()
    if json:
        results.print(json_text.dumps(summary_dict(campaign)))
    else:
        results.print(summary_text(campaign, all_warnings=all_warnings))


def report(call: Call, *, all_warnings: _AllWarnings = False) -> None:
    from lattice_opt.outputs.answer.text import answer_lines, warning_lines
    from lattice_opt.system.console import results

    campaign = call.result()
    warnings = warning_lines(campaign._answer, campaign.folder, all_warnings=all_warnings)
    results.print("\n".join([*answer_lines(campaign._answer), *warnings]), end="\n\n")
    _print_files(campaign)


def evaluate(call: Call, *, json: _JsonLines = False) -> None:
    """Every design is checked before the first is analysed."""
    from lattice_opt.api.evaluation import beside_solid_joints, evaluate_target
    from lattice_opt.api.targets import resolve
    from lattice_opt.system.console import results, warn

    if not call.values:
        raise InputError("give a design to evaluate, such as face:ABCD-DCBA-BBDA-CADB")
    targets = [resolve(design, call.options) for design in call.values]
    for target in targets:
        target.specimen.check()
    for position, target in enumerate(targets):
        evaluation = evaluate_target(target, **call.arguments)
        if json:
            print(json_text.dumps(evaluation.to_dict()), flush=True)
        else:
            chosen = call.options["joints"] or target.design_file.tables.model.joints
            text = str(evaluation) if chosen else beside_solid_joints(evaluation, target)
            results.print(f"\n{text}" if position else text)
        warn(f"{target.specimen.name}: {warning}" for warning in evaluation.warnings)


def show(call: Call) -> None:
    from lattice_opt.system.console import results

    if path := call.result():
        results.print(str(path))


def export(call: Call, *, json: _JsonLines = False) -> None:
    """Each file is reported as soon as it is written."""
    from lattice_opt.api.exporting import written_files
    from lattice_opt.system.console import results, warn

    flags: dict[str, Any] = call.arguments | {"beams": call.arguments["beams"] or None}
    design = flags.pop("design")
    out = flags.pop("out")
    progress = flags.pop("progress")
    several = flags["best"] or flags["pareto"]
    for position, written in enumerate(written_files(design, out, flags, call.options, progress=progress)):
        if json:
            print(json_text.dumps(written.to_dict()), flush=True)
        else:
            results.print(f"\n{written}" if position else str(written))
        warn(f"{written.path}: {warning}" if several else warning for warning in written.warnings)


def compress(call: Call, *, json: _Json = False) -> None:
    from lattice_opt.outputs.compression.wording import caveats
    from lattice_opt.system.console import messages, results, warn

    compression = call.result()
    if json:
        print(json_text.dumps(compression.to_dict()))
        messages.print("\n".join(caveats(compression.result)))
    else:
        results.print(str(compression))
    warn(compression.warnings)


def drop(call: Call, *, json: _Json = False) -> None:
    from lattice_opt.system.console import messages, results, warn

    dropped = call.result()
    if json:
        print(json_text.dumps(dropped.to_dict()))
        messages.print("\n".join(dropped.notes))
    else:
        results.print(str(dropped))
    warn(dropped.warnings)


def homogenize(call: Call, *, json: _Json = False) -> None:
    _print_result(call, as_json=json)


def calibrate(call: Call, *, json: _Json = False) -> None:
    _print_result(call, as_json=json)


def verify(call: Call, *, json: _Json = False) -> None:
    _print_result(call, as_json=json)


def _print_result(call: Call, *, as_json: bool) -> None:
    from lattice_opt.system.console import results, warn

    result = call.result()
    if as_json:
        print(json_text.dumps(result.to_dict()))
    else:
        results.print(str(result))
    warn(result.warnings)


def sweep(call: Call, *, vary: _Vary = (), json: _JsonLines = False) -> None:
    from lattice_opt.api.sweeping import swept_rows
    from lattice_opt.outputs.sweep_table import sweep_records, sweep_text
    from lattice_opt.system.console import results, warn

    arguments: dict[str, Any] = call.arguments | {"vary": varied_options(vary)}
    rows = swept_rows(call.values, options=call.options, **arguments)
    if json:
        print(*map(json_text.dumps, sweep_records(rows)), sep="\n")
    else:
        results.print(sweep_text(rows))
    warn(f"row {number}: {each}" for number, row in enumerate(rows, start=1) for each in row.warnings)


def cells(call: Call, *, out: _Picture = None) -> None:
    if out:
        from lattice_opt.outputs.pictures.saving import save_catalogue

        save_catalogue(out)
        print(out)
        return

    from lattice_opt.config.cell_tables import STANDARD_CELLS
    from lattice_opt.system.console import results, table_text

    letters = {cell.name: letter for letter, cell in STANDARD_CELLS.items()}
    rows = (
        (name, letters.get(name, ""), str(len(cell.struts)), cell.description)
        for name, cell in call.result().items()
    )
    results.print(table_text(("name", "letter", "struts", "geometry"), rows))
    results.print(
        '\nTo use one, give it a letter: --cell K=kelvin, or K = "kelvin" under [cells] in a design file.'
    )


def materials(call: Call) -> None:
    from lattice_opt.outputs.assumptions import key_label, value_text
    from lattice_opt.system.console import results, table_text

    keys = ("youngs_modulus", "poisson_ratio", "yield_stress", "density", "elongation", "rate_sensitivity")
    rows = (
        (
            name,
            *(
                (value_text(key, each.values.get(key)) or "none") + " *" * (key in each.assumed)
                for key in keys
            ),
            each.source,
        )
        for name, each in call.result().items()
    )
    results.print(table_text(("name", *map(key_label, keys), "source"), rows))
    results.print()
    for name, each in call.result().items():
        for key, source in each.other_sources.items():
            results.print(f"The {key_label(key)} of {name} is from {source}.")
        if terms := each.values.get("relaxation"):
            mark = " *" * ("relaxation" in each.assumed)
            results.print(f"{name} is viscoelastic in a drop: {value_text('relaxation', terms)}.{mark}")
    results.print("* An assumption: the source gives none. Prints vary, so test yours.")
    results.print('To use one: --material PA12, or name = "PA12" under [material] in a design file.')


def ask(call: Call) -> None:
    sheet = call.result()
    print(sheet.text, end="", flush=True)
    command = shlex.join(["lattice-opt", "tell", str(call.arguments["folder"]), str(sheet.path)])
    parts = ", with the STLs beside it" if call.arguments["stl"] else ""
    print(f"Wrote {sheet.path}{parts}. Fill it in, then:\n  {command}", file=sys.stderr)


def tell(call: Call) -> None:
    receipt = call.result()
    rows = ", ".join(f"{count} {verdict}" for verdict, count in receipt.rows.items())
    print(receipt.reading or f"Rows: {rows or 'none'}.")
    print("".join(f"  {correction}\n" for correction in receipt.corrections))
    _print_summary(receipt.campaign)


def cancel(call: Call) -> None:
    if not call.values:
        raise InputError("give the numbers of the trials to cancel; `status` lists the pending ones")
    campaign = call.result()
    print(f"Cancelled: {', '.join(f'trial {campaign.trial(each).number}' for each in call.values)}.")


def _print_summary(campaign: "Campaign", *, all_warnings: bool = False) -> None:
    from lattice_opt.outputs.summary import summary_text
    from lattice_opt.system.console import results

    results.print(summary_text(campaign, campaign._answer, all_warnings=all_warnings), end="\n\n")
    _print_files(campaign)
    if campaign.settings.waits_for_lab and campaign.budget_left:
        names = ", ".join(quantity.name for quantity in campaign.goal.quantities if quantity.measured)
        results.print(f"\nThe goal needs measurements of {names}. For a sheet of the next designs to test:")
        results.print(f"  lattice-opt ask {shlex.quote(str(campaign.folder))}")


def _print_files(campaign: "Campaign") -> None:
    from lattice_opt.storage.record import PART, PICTURE, REPORT, RESULTS

    for label, name in (("picture", PICTURE), ("report", REPORT), ("STL", PART), ("table", RESULTS)):
        if (path := campaign.folder / name).exists():
            print(f"{label:8}{path}")
