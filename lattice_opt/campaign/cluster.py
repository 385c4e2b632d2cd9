"""Evaluating candidates on a Dask cluster."""

import json
import queue
import ssl
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lattice_opt.campaign.evaluator import Job
from lattice_opt.campaign.workers import Assignment, EvaluateAll, Worker
from lattice_opt.errors import InputError, JobError
from lattice_opt.storage.trial import Outcome
from lattice_opt.system.console import messages
from lattice_opt.system.progress_notes import Note, send_note

_CONNECT_SECONDS = 15
_FILE_SECONDS = 120
_WATCH_SECONDS = 2
_REMINDER_SECONDS = 60
# Two runs may share a cluster. Beyond that, the children of runs that were killed would pile up.
_CHILDREN_PER_THREAD = 2


@dataclass(frozen=True)
class Scheduler:
    """Where a scheduler is, and the certificates with which each side proves itself to the other."""

    address: str | None = None
    file: Path | None = None
    ca_file: Path | None = None
    cert: Path | None = None
    key: Path | None = None

    def __post_init__(self) -> None:
        if bool(self.address) == bool(self.file):
            raise InputError("a cluster needs either --scheduler or --scheduler-file, and not both")
        if not (self.ca_file or self.cert or self.key):
            return
        if not (self.ca_file and self.cert):
            raise InputError("TLS needs --tls-ca-file and --tls-cert, and --tls-key if the key is apart")
        try:
            ssl.create_default_context(cafile=self.ca_file).load_cert_chain(self.cert, self.key)
        except OSError as error:
            files = ", ".join(str(file) for file in (self.ca_file, self.cert, self.key) if file)
            raise InputError(f"cannot load a certificate and its key for TLS from {files}: {error}") from None

    def find(self) -> str:
        """The address. A scheduler that has only just been started may not have written its file yet."""
        if self.file is None:
            return str(self.address)
        deadline, said = time.monotonic() + _FILE_SECONDS, False
        while True:
            try:
                with suppress(FileNotFoundError):
                    if text := self.file.read_text("utf-8"):  # Dask makes the file, and then fills it.
                        return str(json.loads(text)["address"])
            except (OSError, ValueError, KeyError, TypeError):
                raise InputError(f"--scheduler-file: {self.file} is not a Dask scheduler's file") from None
            if time.monotonic() > deadline:
                raise JobError(f"no Dask scheduler wrote {self.file} within {_FILE_SECONDS} s")
            if not said:
                messages.print(f"waiting for a scheduler to write {self.file}")
                said = True
            time.sleep(0.5)


@contextmanager
def cluster_workers(assignment: Assignment, scheduler: Scheduler) -> Iterator[EvaluateAll]:
    try:
        import distributed
    except ImportError:
        raise JobError("a cluster needs Dask: install lattice-opt with its `dask` extra") from None
    address, run = scheduler.find(), uuid.uuid4().hex
    client = _connect(distributed, address, scheduler)
    quiet_until = 0.0

    def failure(error: BaseException) -> JobError:
        return JobError(
            f"the cluster at {address} failed ({type(error).__name__}: {error}). "
            "Every earlier result is safe, and the same command will go on from there"
        )

    def watch() -> None:
        nonlocal quiet_until
        if client.nthreads():
            quiet_until = 0.0
        elif time.monotonic() >= quiet_until:
            quiet_until = time.monotonic() + _REMINDER_SECONDS
            messages.print(
                f"waiting for a worker to join the scheduler at {address}, which has none. "
                "Ctrl-C stops the run, and the same command resumes it"
            )

    def evaluate_all(jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            futures = [client.submit(_evaluate_for_run, run, assignment, job, pure=False) for job in jobs]
            for future in futures:
                future.add_done_callback(finished.put)
            positions = {future.key: position for position, future in enumerate(futures)}
            while positions:
                try:
                    future = finished.get(timeout=_WATCH_SECONDS)
                    # A result that was lost with its worker is being computed again.
                    outcome = future.result(timeout=_WATCH_SECONDS)
                except queue.Empty:
                    watch()
                    continue
                except TimeoutError:
                    finished.put(future)
                    watch()
                    continue
                except distributed.KilledWorker:
                    outcome = Outcome(failure="several Dask workers died while evaluating it")
                yield positions.pop(future.key), outcome
        except JobError:
            raise
        except (Exception, CancelledError) as error:
            raise failure(error) from error

    with client:
        client.subscribe_topic(run, lambda event: send_note(Note(*event[1])))
        watch()
        try:
            yield evaluate_all
        finally:
            with suppress(Exception):
                client.run(_dismiss, run, on_error="ignore", callback_timeout=_WATCH_SECONDS)


def _connect(distributed: Any, address: str, scheduler: Scheduler) -> Any:
    security = None
    if scheduler.cert:
        address = address if "://" in address else f"tls://{address}"
        if not address.startswith("tls://"):
            raise InputError(f"certificates were given, but the scheduler at {address} does not use TLS")
        security = distributed.Security(
            require_encryption=True,
            tls_ca_file=str(scheduler.ca_file),
            tls_client_cert=str(scheduler.cert),
            tls_client_key=scheduler.key and str(scheduler.key),
        )
    elif address.startswith("tls://") and not distributed.Security().tls_ca_file:
        raise InputError(f"the scheduler at {address} uses TLS: give --tls-ca-file, --tls-cert and --tls-key")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, security=security)
    except OSError as error:
        trust = ", or it and this run do not trust each other's certificates" * address.startswith("tls://")
        raise JobError(f"no Dask scheduler answers at {address}{trust}") from error
    except (ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler: {address!r} is not an address such as tcp://host:8786 ({error})"
        ) from None


# On a Dask worker: by thread, and then by run with the latest last. A child serves one run only, since it
# keeps the modules that it has loaded.
_children: dict[int, dict[str, Worker]] = {}
_children_lock = threading.Lock()


def _evaluate_for_run(run: str, assignment: Assignment, job: Job) -> Outcome:
    from distributed import get_worker

    def pass_on(note: Note) -> None:
        get_worker().log_event(run, tuple(note))

    with _children_lock:
        by_run = _children.setdefault(threading.get_ident(), {})
        worker = by_run[run] = by_run.pop(run) if run in by_run else Worker(assignment, pass_on)
        while len(by_run) > _CHILDREN_PER_THREAD:
            by_run.pop(next(iter(by_run))).close()
    return worker.evaluate(job)


def _dismiss(run: str) -> None:
    with _children_lock:
        for by_run in _children.values():
            if worker := by_run.pop(run, None):
                worker.close()
