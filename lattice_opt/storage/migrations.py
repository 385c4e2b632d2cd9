"""The steps that lead from each format of a record to the next. A new record goes through them all."""

import json
import sqlite3
import tomllib
from importlib.resources import files
from typing import Any

from lattice_opt.config.loading import parse_design_file
from lattice_opt.config.recorded_preset import with_preset_from
from lattice_opt.config.toml_reading import parse_toml
from lattice_opt.domain.units import is_counted, size_in_si

# Format 2 kept a crush under this strain, which no design file can ask for.
_TO_DENSIFICATION = 1.0
_DEFAULT_SETTINGS = {"imperfection": 0.001, "seed": 0, "strain": 0.05}


def _to_format_2(connection: sqlite3.Connection) -> None:
    connection.execute(
        """ALTER TABLE settings ADD COLUMN models TEXT NOT NULL DEFAULT '{"linear": 1, "compression": 1}'"""
    )
    connection.execute("ALTER TABLE compressions ADD COLUMN model INTEGER NOT NULL DEFAULT 1")
    connection.execute(
        """CREATE TABLE curves (
            id INTEGER PRIMARY KEY, specimen TEXT NOT NULL, trial INTEGER NOT NULL, curve TEXT NOT NULL,
            replaced INTEGER NOT NULL DEFAULT 0
        )"""
    )


def _to_format_3(connection: sqlite3.Connection) -> None:
    _record_presets(connection)
    _unscale_counts(connection)
    for table in ("trials", "baselines"):
        # Format 2 never mixed two versions of a model in one campaign.
        connection.execute(f"ALTER TABLE {table} ADD COLUMN models TEXT NOT NULL DEFAULT '{{}}'")
        connection.execute(f"UPDATE {table} SET models = (SELECT models FROM settings ORDER BY id DESC)")
    connection.execute(
        """CREATE TABLE simulations (
            analysis TEXT NOT NULL, model INTEGER NOT NULL, settings TEXT NOT NULL,
            design TEXT NOT NULL, layers INTEGER NOT NULL, strut_radius_m REAL NOT NULL,
            result TEXT, failure TEXT NOT NULL,
            PRIMARY KEY (analysis, model, settings, design, layers, strut_radius_m)
        )"""
    )
    connection.execute("CREATE TABLE tested_reference (id INTEGER PRIMARY KEY, candidate TEXT NOT NULL)")
    _move_compressions(connection)
    connection.execute("DROP TABLE compressions")


def _record_presets(connection: sqlite3.Connection) -> None:
    def released_presets() -> dict[str, Any]:
        return tomllib.loads(
            files("lattice_opt.storage").joinpath("format_2_presets.toml").read_text("utf-8")
        )

    for row, text in connection.execute("SELECT id, design_file FROM settings").fetchall():
        recorded = with_preset_from(text, released_presets)
        connection.execute("UPDATE settings SET design_file = ? WHERE id = ?", (recorded, row))


def _unscale_counts(connection: sqlite3.Connection) -> None:
    """Format 2 took a word such as "points" for a physical unit, and kept the measurements in SI."""
    for (text,) in connection.execute("SELECT design_file FROM settings ORDER BY id DESC LIMIT 1").fetchall():
        units: Any = parse_toml(text).get("measured", {})
        sizes = {name: size_in_si(unit) for name, unit in units.items() if is_counted(unit)}
        for row, stored in connection.execute("SELECT id, measured FROM measurements").fetchall():
            values = json.loads(stored)
            values |= {name: float(f"{values[name] / sizes[name]:.12g}") for name in sizes if name in values}
            connection.execute("UPDATE measurements SET measured = ? WHERE id = ?", (json.dumps(values), row))


def _move_compressions(connection: sqlite3.Connection) -> None:
    """The finalists of a crush goal were crushed, though they were kept under the design file's strain."""
    latest = connection.execute("SELECT design_file FROM settings ORDER BY id DESC").fetchone()
    rows = connection.execute("SELECT * FROM compressions ORDER BY result IS NOT NULL").fetchall()
    goal_is_crush = bool(rows) and parse_design_file(latest[0]).crushes
    for design, layers, radius, strain, imperfection, seed, result, failure, model in rows:
        settings = {"imperfection": imperfection, "seed": seed, "strain": strain}
        is_crush = goal_is_crush or strain == _TO_DENSIFICATION
        if is_crush:
            del settings["strain"]
        changed = {key: value for key, value in settings.items() if value != _DEFAULT_SETTINGS[key]}
        analysis = "crush" if is_crush else "compression"
        connection.execute(
            "INSERT OR REPLACE INTO simulations VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (analysis, model, json.dumps(changed, sort_keys=True), design, layers, radius, result, failure),
        )


def _to_format_4(connection: sqlite3.Connection) -> None:
    connection.execute(
        """CREATE TABLE sizings (
            digest TEXT PRIMARY KEY, joints BLOB NOT NULL, struts BLOB NOT NULL, rigid BLOB NOT NULL,
            radii BLOB NOT NULL, history TEXT NOT NULL
        )"""
    )


MIGRATIONS = (_to_format_2, _to_format_3, _to_format_4)
