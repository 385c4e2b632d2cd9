"""All that a program can lean on. `python -m tests.release.surface` prints the file of a release."""

import contextlib
import importlib
import inspect
import io
import json
import tempfile
from pathlib import Path

PACKAGES = ("unitcells", "fem", "mixmobo_core", "lattice_opt")
DESIGN_FILE = """
lattice = { sites = [2, 1], layers = [1, 2], cell_size = "10 mm", strut_radius = ["0.3 mm", "0.4 mm"] }
material = { density = "1.2 g/cm^3", failure_strain = 0.005 }
search = { initial = 2, budget = 2 }
"""
GOALS = {
    "computed": 'goal.minimize = "pc"',
    "compressed": 'goal.maximize = "u_f"',
    "measured": 'goal.maximize = "energy"\nmeasured.energy = "mJ"',
}
CRUSH_FILE = """
lattice = { sites = [1, 1], layers = 1, cells = ["K"], cell_size = "10 mm", strut_radius = "0.6 mm" }
cells.K = "bcc"
material.name = "PA12"
goal = { maximize = "specific_energy", require.failure_load.min = "1 N" }
search = { initial = 1, budget = 1 }
"""
NYLON = ("face:K", "--cell", "K=bcc", "--layers", "1", "--part-size", "10x10x10mm", "--strut-radius", "0.6mm")
NYLON += ("--material", "PA12", "--fracture-strain", "60%", "--json")
ONE_CELL = ("face:D", "--layers", "1", "--density", "1g/cm^3", "--json")


def parameters(function):
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:  # An exception with Python's own constructor.
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in listed
    ]


def public_names():
    """The parameters of each exported function, class and method. Other attributes have None."""
    names = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            names[f"{package}.{name}"] = parameters(thing) if callable(thing) else None
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                for member in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}:
                    if not member.startswith("_"):
                        method = getattr(thing, member, None)
                        names[f"{package}.{name}.{member}"] = parameters(method) if callable(method) else None
    return names


def flags():
    from lattice_opt.cli import app

    return {
        command: sorted(
            name
            for argument in app[command].assemble_argument_collection(default_parameter=app.default_parameter)
            for name in argument.names
            if name.startswith("--")
        )
        for command in app
        if not command.startswith("-")
    }


def design_keys():
    """The keys of each table of a design file."""
    from lattice_opt.config.tables import FileTables, GoalTable

    tables = {name: field.annotation for name, field in FileTables.model_fields.items()} | {"goal": GoalTable}
    return {name: sorted(getattr(table, "model_fields", ())) for name, table in tables.items()}


def _printed(*arguments):
    from lattice_opt.cli import main

    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main([str(argument) for argument in arguments]) == 0
    return output.getvalue()


def _keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in (path + name, *_keys(item, f"{path}{name}."))}
    return set()


def outputs(folder):
    """The keys of each JSON output, and the columns of each table."""
    printed = {
        "evaluate": _printed("evaluate", *ONE_CELL),
        "compress": _printed("compress", *ONE_CELL, "--strain", "0.5%", "--out", folder / "pressed"),
        "export solid": _printed("export", *ONE_CELL, "--out", folder / "part.stl"),
        "export beams": _printed("export", *ONE_CELL, "--out", folder / "part.vtu"),
        "evaluate strength": _printed("evaluate", *NYLON),
        "compress crush": _printed("compress", *NYLON, "--strain", "90%", "--no-merit"),
        "export strength": _printed("export", *NYLON, "--out", folder / "part.3mf"),
        "homogenize": _printed("homogenize", *ONE_CELL),
        "sweep": _printed("sweep", *NYLON, "--vary", "friction=0.3"),
    }
    tables = {"compression.csv": (folder / "pressed/compression.csv").read_text()}
    texts = {name: DESIGN_FILE + goal for name, goal in GOALS.items()} | {"crushed": CRUSH_FILE}
    for name, text in texts.items():
        (file := folder / f"{name}.toml").write_text(text)
        _printed("run", file, "--out", folder / name, "--workers", 0)
        if name == "measured":
            tables["sheet"] = _printed("ask", folder / name)
        printed[f"status {name}"] = _printed("status", folder / name, "--json")
        tables[f"results.csv {name}"] = (folder / name / "results.csv").read_text()
    return {
        "json": {name: sorted(_keys(json.loads(text))) for name, text in printed.items()},
        "columns": {name: text.partition("\n")[0].split(",") for name, text in tables.items()},
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"names": public_names(), "flags": flags(), "keys": design_keys(), **outputs(Path(scratch))}
    lines = (
        f'"{part}": {{\n'
        + ",\n".join(f'  "{key}": {json.dumps(items[key])}' for key in sorted(items))
        + "\n}"
        for part, items in parts.items()
    )
    print("{" + ", ".join(lines) + "}")
