"""The format of campaign.sqlite. docs/campaigns.md describes it, and tests/records keeps a file of each."""

import sqlite3
from pathlib import Path

from lattice_opt.errors import InputError
from lattice_opt.storage.migrations import MIGRATIONS

_APPLICATION_ID = int.from_bytes(b"LatO")

_FORMAT_1 = """
CREATE TABLE settings (
    id INTEGER PRIMARY KEY, after_trial INTEGER NOT NULL, design_file TEXT NOT NULL, seed INTEGER NOT NULL,
    budget INTEGER NOT NULL, own_evaluator INTEGER NOT NULL, packages TEXT NOT NULL
);
CREATE TABLE rounds (first_trial INTEGER PRIMARY KEY, state TEXT NOT NULL);
CREATE TABLE trials (
    number INTEGER PRIMARY KEY, design TEXT NOT NULL, layers INTEGER NOT NULL, strut_radius_m REAL NOT NULL,
    source TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('ok', 'failed', 'pending', 'cancelled')),
    reason TEXT NOT NULL, computed TEXT NOT NULL
);
CREATE TABLE measurements (
    id INTEGER PRIMARY KEY, specimen TEXT NOT NULL, trial INTEGER NOT NULL, measured TEXT NOT NULL,
    note TEXT NOT NULL, replaced INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE baselines (
    design TEXT NOT NULL, layers INTEGER NOT NULL, strut_radius_m REAL NOT NULL, computed TEXT NOT NULL,
    PRIMARY KEY (design, layers, strut_radius_m)
);
CREATE TABLE compressions (
    design TEXT NOT NULL, layers INTEGER NOT NULL, strut_radius_m REAL NOT NULL,
    strain REAL NOT NULL, imperfection REAL NOT NULL, seed INTEGER NOT NULL,
    result TEXT, failure TEXT NOT NULL,
    PRIMARY KEY (design, layers, strut_radius_m, strain, imperfection, seed)
);
"""
FORMAT_VERSION = 1 + len(MIGRATIONS)


def create_tables(connection: sqlite3.Connection) -> None:
    connection.executescript(
        f"BEGIN; PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = 1; {_FORMAT_1} COMMIT;"
    )
    migrate(connection)


def format_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def migrate(connection: sqlite3.Connection) -> None:
    """Bring a record to the present format, whole or not at all."""
    if steps := MIGRATIONS[format_of(connection) - 1 :]:
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            for step in steps:
                step(connection)
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def check_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise sqlite3.DatabaseError("it is empty, or not a campaign's record")
    if (version := format_of(connection)) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, from a newer lattice-opt; this one reads up to format "
            f"{FORMAT_VERSION}. Upgrade lattice-opt to open it"
        )
    if (verdict := connection.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
        raise sqlite3.DatabaseError(verdict.splitlines()[-1])
