"""Calls in a child process, which may crash or hang without harm to the caller.

The pools of multiprocessing will not do: they cannot stop one call, cannot start inside a Dask worker, run
an unguarded script again, and outlive a parent that is killed.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

import cloudpickle

from lattice_opt.errors import JobError
from lattice_opt.system.progress_notes import Listener, Note, listening, send_note
from lattice_opt.system.working_folder import skip_matplotlibrc

Result = TypeVar("Result")

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_START = "import sys; sys.path[:] = sys.argv[1:]; from lattice_opt.system.isolation import serve; serve()"
_CLOSED = object()
_LONGEST_WAIT = threading.TIMEOUT_MAX / 2  # The clock's present reading is added to it.


class CrashError(JobError):
    """The child process died during a call."""


class Child:
    """A Python process with one BLAS thread. It starts at the first call, and again after it has died."""

    def __init__(self, *, quiet: bool = False, on_note: Listener = send_note) -> None:
        self._on_note = on_note
        self._stderr = subprocess.DEVNULL if quiet else None
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def call(self, function: Callable[..., Result], *arguments: Any, timeout: float | None = None) -> Result:
        """Give the function's result or raise its exception. Raises CrashError or TimeoutError otherwise.

        Each note of progress that the function sends is passed on, and starts the timeout anew.
        """
        request = cloudpickle.dumps((function, arguments))
        process = self._process if self._process and self.running else self._start()
        assert process.stdin is not None
        with suppress(OSError, ValueError):  # A dead child is reported by its closed replies.
            pickle.dump(request, process.stdin)
            process.stdin.flush()
        try:
            wait = timeout and min(timeout, _LONGEST_WAIT)
            while isinstance(reply := self._replies.get(timeout=wait), Note):
                self._on_note(reply)
        except queue.Empty:
            self.stop()
            raise TimeoutError(f"no result after {timeout:g} s") from None
        if reply is _CLOSED:
            self.stop()
            raise CrashError(f"the process {_describe_exit(process.returncode)}")
        failed, outcome = pickle.loads(reply)
        if failed:
            raise outcome
        return outcome

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        # The whole group goes, so that a solver which the call started does not run on.
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
        process.wait()
        with suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        self.stop()
        # Dask sets this for its workers. With it, malloc gives back pages at every turn, which is slow.
        environment = {name: value for name, value in os.environ.items() if name != "MALLOC_TRIM_THRESHOLD_"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            env=environment | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for the parent to handle.
        )
        self._replies = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(self._process.stdout, self._replies), daemon=True).start()
        return self._process


def _describe_exit(status: int) -> str:
    return f"was killed by {signal.Signals(-status).name}" if status < 0 else f"exited with status {status}"


def _forward(stream: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(_CLOSED)


def serve() -> None:
    """The child's loop."""
    skip_matplotlibrc()
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Whatever a call prints must not get among the replies.
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_serve_while_parent_lives, args=(incoming, requests), daemon=True).start()

    def send(message: bytes | Note) -> None:
        with suppress(BrokenPipeError):
            pickle.dump(message, replies)
            replies.flush()

    while (request := requests.get()) is not _CLOSED:
        try:
            function, arguments = pickle.loads(request)
            with listening(send):
                reply = cloudpickle.dumps((False, function(*arguments)))
        except Exception as error:
            reply = cloudpickle.dumps((True, _portable(error)))
        sys.stdout.flush()
        send(reply)


def _serve_while_parent_lives(incoming: IO[bytes], requests: "queue.SimpleQueue[Any]") -> None:
    _forward(incoming, requests)
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _portable(error: Exception) -> Exception:
    try:
        return pickle.loads(cloudpickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
