"""Real Dask processes, on the loopback address."""

import importlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import distributed
import psutil
import pytest

import lattice_opt
from lattice_opt import InputError, JobError
from lattice_opt.campaign import cluster as cluster_module
from lattice_opt.storage.record import read_campaign

ROOT = Path(__file__).parents[2]
LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "n_workers": 0}


@pytest.fixture(autouse=True)
def _patient_and_without_pictures(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1800)
    monkeypatch.setattr("lattice_opt.api.campaigns.report", read_campaign)


@pytest.fixture
def cluster():
    """A scheduler's address, and a function that adds a worker with these folders on its import path."""
    workers = []

    def add_worker(*folders):
        command = [sys.executable, "-P", "-m", "dask", "worker", scheduler.scheduler_address, "--nthreads=1"]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--no-nanny"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (*folders, ROOT)))}
        workers.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment))
        return workers[-1]

    with distributed.LocalCluster(**LOOPBACK) as scheduler:
        yield scheduler.scheduler_address, add_worker
        for worker in workers:
            worker.kill()
            worker.wait()


def test_the_loss_of_the_last_worker_is_told_and_changes_no_trial(
    cluster, search, small_file, tmp_path, monkeypatch
):
    address, add_worker = cluster
    said = []
    add_worker()
    with distributed.Client(address, timeout=1800) as client:
        client.wait_for_workers(1)

    def kill_the_worker_once(_):
        with suppress(FileExistsError):
            (tmp_path / "killed").touch(exist_ok=False)
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(1e6)
        return {}

    def answer(message):
        said.append(message)
        add_worker()

    monkeypatch.setattr(
        cluster_module.messages, "print", lambda text="", **_: "worker" in str(text) and answer(text)
    )
    campaign = lattice_opt.run(
        small_file, tmp_path, scheduler=address, evaluator=kill_the_worker_once, progress=False
    )
    assert said[0].startswith("waiting for a worker")
    assert campaign.trials == search(tmp_path / "undisturbed", function=lambda _: {}).trials


def test_each_run_gets_the_code_as_it_is_now_or_is_refused(cluster, small_file, tmp_path, monkeypatch):
    address, add_worker = cluster
    here, there = tmp_path / "here", tmp_path / "there"
    for folder in (here, there):
        folder.mkdir()
    monkeypatch.syspath_prepend(here)
    shutil.copytree(ROOT / "unitcells", there / "unitcells")
    worker = add_worker(there)

    def run(name, ours, theirs):
        for folder, value in ((here, ours), (there, theirs)):
            (folder / "changing.py").write_text(f"def {name}(_): return {value}")
        sys.modules.pop("changing", None)
        importlib.invalidate_caches()
        function = getattr(importlib.import_module("changing"), name)
        options = {"scheduler": address, "evaluator": function, "budget": 1}
        return lattice_opt.run(small_file, tmp_path / str(ours), **options).best.values["pc"]

    # The texts differ in length, since Python's own cache tells times apart only to the second.
    assert [run("value", 1, 1), run("value", 20, 20), run("renamed", 300, 300)] == [1, 20, 300]
    with pytest.raises(JobError, match="worker's changing "):
        run("renamed", 4000, 300)
    with (there / "unitcells/tiling.py").open("a") as source:
        source.write("EDITED = True\n")
    with pytest.raises(JobError, match=r"worker's unitcells\.tiling "):
        run("renamed", 4000, 4000)
    while psutil.Process(worker.pid).children():
        time.sleep(0.05)


def certificate(folder):
    folder.mkdir()
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key -out cert"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return {"tls_ca_file": folder / "cert", "tls_cert": folder / "cert", "tls_key": folder / "key"}


@pytest.mark.needs("openssl")
def test_mistakes_in_reaching_a_cluster_are_named(cluster, small_file, tmp_path, monkeypatch):
    plain, ours, theirs = cluster[0], certificate(tmp_path / "ours"), certificate(tmp_path / "theirs")
    files = {
        f"tls_{role}_{part}": str(theirs[f"tls_{part}"])
        for role in ("scheduler", "client")
        for part in ("cert", "key")
    }
    security = distributed.Security(require_encryption=True, tls_ca_file=str(theirs["tls_ca_file"]), **files)
    monkeypatch.setattr(cluster_module, "_FILE_SECONDS", 0)
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 2)
    with distributed.LocalCluster(**LOOPBACK, security=security, protocol="tls://") as secure:
        for options, error, message in (
            ({"scheduler": plain, "scheduler_file": "file"}, InputError, "not both"),
            (ours, InputError, "either `scheduler` or"),
            ({"scheduler": plain, "tls_key": ours["tls_key"]}, InputError, "TLS needs"),
            ({"scheduler": plain, **ours, "tls_key": theirs["tls_key"]}, InputError, "cannot load"),
            ({"scheduler": plain, **ours}, InputError, "does not use TLS"),
            ({"scheduler_file": small_file}, InputError, "not a Dask scheduler's file"),
            ({"scheduler_file": tmp_path / "missing"}, JobError, "no Dask scheduler wrote"),
            ({"scheduler": secure.scheduler_address}, InputError, "uses TLS"),
            ({"scheduler": secure.scheduler_address, **ours}, JobError, "do not trust"),
        ):
            with pytest.raises(error, match=message):
                lattice_opt.run(small_file, tmp_path / "out", **options)


def slurm_script():
    return re.search(r"```sh\n(#!/bin/bash.*?)```", (ROOT / "docs/campaigns.md").read_text("utf-8"), re.S)[1]


@pytest.mark.parametrize("status", [0, 3])
def test_the_slurm_script_removes_its_key_though_the_jobs_have_ended(tmp_path, status):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/activate").write_text(f"""
        openssl() {{ touch "$job/key"; }}
        dask() {{ :; }}
        srun() {{ :; }}
        lattice-opt() {{ wait; return {status}; }}
    """)
    assert subprocess.run(["bash", "-c", slurm_script()], cwd=tmp_path).returncode == status
    assert not list(tmp_path.glob("dask.*"))


@pytest.mark.needs("openssl", "bash")
@pytest.mark.slow
def test_the_slurm_script_runs_over_tls(undisturbed, small_file, tmp_path):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/activate").write_text(f"""
        PATH={Path(sys.executable).parent}:$PATH
        hostname() {{ echo 127.0.0.1; }}
        srun() {{ exec "$@" --host 127.0.0.1; }}
        lattice-opt() {{ command lattice-opt "$@"; cp dask.*/scheduler.json .; }}
    """)
    shutil.copy(small_file, tmp_path / "big.toml")
    done = subprocess.run(["bash", "-c", slurm_script()], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert read_campaign(tmp_path / "big").trials == undisturbed.trials
    address = json.loads((tmp_path / "scheduler.json").read_text())["address"]
    assert address.startswith("tls://127.0.0.1:")
    assert not address.endswith(":8786")
    assert not list(tmp_path.glob("dask.*"))
