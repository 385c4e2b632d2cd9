import json
import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.system.files import replacing

RECORDS = Path(__file__).parents[1] / "records"


def start(small_file, folder, *options, **popen):
    command = [sys.executable, "-m", "lattice_opt", "run", small_file, "--out", folder, *options]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True, **popen)


def finished_trials(folder):
    if not (folder / "campaign.sqlite").exists():
        return 0
    with closing(sqlite3.connect(folder / "campaign.sqlite", timeout=1e6)) as connection:
        return connection.execute("SELECT count(*) FROM trials WHERE status != 'pending'").fetchone()[0]


def wait_for_trials(process, folder, count):
    while finished_trials(folder) < count:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


@pytest.mark.slow
def test_a_run_killed_again_and_again_ends_as_one_left_alone(search, small_file, tmp_path):
    folder, moments = tmp_path / "out", random.Random(5)
    for sign, count in ((signal.SIGKILL, 2), (signal.SIGINT, 9), (signal.SIGKILL, 16), (signal.SIGTERM, 25)):
        with start(small_file, folder, "--budget", "500", "--workers", "2") as process:
            wait_for_trials(process, folder, count)
            time.sleep(moments.uniform(0, 0.02))
            seen = finished_trials(folder)
            os.killpg(process.pid, sign)
            assert "Traceback" not in process.communicate()[1]
            assert process.returncode == (1 if sign == signal.SIGINT else -sign)
        assert seen <= finished_trials(folder)
    budget = 2 * (finished_trials(folder) // 2 + 4)
    assert search(folder, budget=budget).trials == search(tmp_path / "alone", budget=budget).trials


def test_a_full_disk_loses_nothing(search, undisturbed, small_file, tmp_path):
    folder = tmp_path / "out"
    search(folder, budget=6)
    room = (folder / "campaign.sqlite").stat().st_size

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    with start(small_file, folder, "--workers", "0", preexec_fn=fill_disk) as process:
        messages = process.communicate()[1]
    assert process.returncode == 1
    assert "Is the disk full?" in messages
    assert "Traceback" not in messages
    assert 6 < finished_trials(folder) < 24
    assert search(folder).trials == undisturbed.trials


def test_a_folder_in_use_can_be_watched_but_not_run(cli, small_file, tmp_path):
    folder = tmp_path / "out"
    with start(small_file, folder, "--budget", "500", "--workers", "0") as process:
        wait_for_trials(process, folder, 3)
        # The run is paused between two transactions, so that it cannot finish meanwhile.
        with closing(sqlite3.connect(folder / "campaign.sqlite", timeout=1e6)) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            process.send_signal(signal.SIGSTOP)
            os.waitpid(process.pid, os.WUNTRACED)
        second, watched = cli("run", small_file, "--out", folder), cli("status", folder, "--json")
        process.kill()
    assert second.status == 2
    assert "in use" in second.messages
    assert json.loads(watched.output)["running"]
    assert json.loads(watched.output)["ok"] >= 3
    assert not json.loads(cli("status", folder, "--json").output)["running"]


def test_a_larger_budget_extends_a_finished_campaign(search, undisturbed, tmp_path):
    assert len(search(tmp_path, budget=4).trials) == 4
    assert len(search(tmp_path, budget=10).trials) == 10
    assert search(tmp_path, budget=24).trials == undisturbed.trials
    smaller = search(tmp_path, budget=5)
    assert (smaller.trials, smaller.settings.budget) == (undisturbed.trials, 24)


def test_the_seed_given_once_holds_and_another_is_refused(search, undisturbed, tmp_path):
    search(tmp_path, seed=3, budget=2)
    assert search(tmp_path, budget=6).trials != undisturbed.trials[:6]
    with pytest.raises(InputError, match="the seed was 3 and is now 4"):
        search(tmp_path, seed=4)


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ("material.youngs_modulus = '2 GPa'", "material.youngs_modulus was 1.28 GPa and is now 2 GPa"),
        ("goal.maximize = 'pc'", "the goal was minimize pc and is now maximize pc"),
        (
            "goal = { minimize = 'pc', require.pc.min = '1 uN' }",
            "goal.require.pc.min was not given and is now 1 µN",
        ),
        ("cells.B = 'bcc'", "cells.B has other struts"),
        ("lattice.cell_size = '10.00001 um'", "lattice.cell_size was 10 µm and is now 10.00001 µm"),
    ],
)
def test_a_changed_campaign_is_refused_by_name(search, tmp_path, change, difference):
    search(tmp_path, "lattice.sites = [1, 1]\n", budget=1)
    before = (tmp_path / "campaign.sqlite").read_bytes()
    with pytest.raises(InputError, match=difference):
        search(tmp_path, f"lattice.sites = [1, 1]\n{change}")
    assert (tmp_path / "campaign.sqlite").read_bytes() == before


def test_another_spelling_or_export_is_no_change(search, tmp_path):
    search(tmp_path, "lattice.sites = [1, 1]", budget=1)
    text = "lattice = { sites = [1, 1], cell_size = '0,01 mm' } # new\nexport.scale = 5"
    campaign = search(tmp_path, text, budget=2)
    assert (len(campaign.trials), campaign.design_file.text) == (2, text)
    assert {"lattice-opt", "sfepy", "pymoo"} <= set(campaign.settings.packages)


def altered_by(statement):
    def alter(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement)

    return alter


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes()[:8192].ljust(path.stat().st_size, b"\xff")),
            "damaged",
        ),
        (altered_by("DELETE FROM trials WHERE number = 3"), "damaged"),
        (altered_by("DELETE FROM trials WHERE number = 24"), "damaged"),
        (altered_by("UPDATE trials SET computed = '{}' WHERE number = 3"), "damaged"),
        (altered_by("UPDATE rounds SET state = '[]'"), "damaged"),
        (altered_by("DROP TABLE rounds"), "damaged"),
        (altered_by("PRAGMA user_version = 999"), "newer lattice-opt"),
    ],
)
def test_a_damaged_or_newer_record_is_refused_and_left_alone(
    cli, undisturbed, small_file, tmp_path, damage, message
):
    record = Path(shutil.copy(undisturbed.folder / "campaign.sqlite", tmp_path))
    damage(record)
    before = record.read_bytes()
    for done in (cli("run", small_file, "--out", tmp_path), cli("status", tmp_path)):
        assert done.status == 2
        assert message in done.messages
    assert record.read_bytes() == before


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    (path := tmp_path / "results.csv").write_text("old")

    def fail_half_way():
        with replacing(path) as draft:
            draft.write_text("ne")
            raise OSError("no space left")

    with pytest.raises(OSError, match="no space"):
        fail_half_way()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("results.csv", "old")]


def test_a_record_of_format_1_opens_whole_and_resumes(search, tmp_path):
    record = shutil.copy(RECORDS / "format-1-computed.sqlite", tmp_path / "campaign.sqlite")
    with closing(sqlite3.connect(record)) as connection:
        rows = connection.execute(
            "SELECT design, layers, strut_radius_m, status, computed FROM trials"
        ).fetchall()
    old = lattice_opt.status(tmp_path)
    assert [(*row[:4], json.loads(row[4])) for row in rows] == [
        (trial.design, trial.candidate.layers, trial.candidate.strut_radius, trial.status, trial.values)
        for trial in old.trials
    ]
    assert {trial.status for trial in old.trials} == {"ok", "failed", "pending"}
    (finalist,) = old.finalists
    assert (finalist.result.strain[-1], finalist.result.pc) == (0.02, finalist.trial.values["pc"])

    resumed = search(tmp_path, old.design_file.text, budget=len(rows) + 4)
    assert len(resumed.trials) == len(rows) + 4
    assert not resumed.with_status("pending")
    assert all(resumed.trial(trial.number) == trial for trial in old.trials if trial.status != "pending")


def test_a_file_that_cannot_be_made_does_not_stop_the_others(cli, undisturbed, tmp_path):
    shutil.copy(undisturbed.folder / "campaign.sqlite", tmp_path)
    (tmp_path / "report.html").mkdir()
    done = cli("report", tmp_path)
    assert done.status == 1
    assert "report.html was not made" in done.messages
    assert all((tmp_path / name).stat().st_size for name in ("results.csv", "best.stl"))
