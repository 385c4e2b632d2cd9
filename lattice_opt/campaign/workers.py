"""Evaluating candidates side by side, so that one which hangs or crashes is only a failed trial."""

import pickle
import queue
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass

import cloudpickle

from lattice_opt.campaign.evaluator import Evaluator, Job
from lattice_opt.campaign.sources import check_sources, source_digests
from lattice_opt.errors import InputError, JobError
from lattice_opt.storage.trial import Outcome
from lattice_opt.system.isolation import Child, CrashError
from lattice_opt.system.progress_notes import Listener, send_note

EvaluateAll = Callable[[Sequence[Job]], Iterator[tuple[int, Outcome]]]
"""Gives each job's position and outcome as soon as that is known."""


@dataclass(frozen=True)
class Assignment:
    """What a run asks of its workers.

    The evaluator stays pickled until it reaches a child, so that no long-lived process imports its module.
    """

    evaluator: bytes
    sources: Mapping[str, str]
    time_limit: float

    @classmethod
    def of(cls, evaluator: Evaluator, time_limit: float) -> "Assignment":
        try:
            pickled = cloudpickle.dumps(evaluator)
        except Exception as error:
            raise InputError(
                f"the evaluator cannot be sent to a worker ({error}); workers=0 calls it in this process"
            ) from error
        return cls(pickled, source_digests(evaluator.own_function), time_limit)

    def prepare(self) -> None:
        try:
            evaluator = pickle.loads(self.evaluator)
        except Exception as error:
            raise JobError(f"a worker cannot load the evaluator ({type(error).__name__}: {error})") from error
        check_sources(self.sources)
        evaluator.prepare()

    def evaluate(self, job: Job) -> Outcome:
        outcome = pickle.loads(self.evaluator)(job)
        check_sources(self.sources)  # The evaluation may have loaded more modules.
        return outcome


class Worker:
    """One child process, and the rules for what counts as the job's fault."""

    def __init__(self, assignment: Assignment, on_note: Listener = send_note) -> None:
        self._assignment = assignment
        self._child = Child(on_note=on_note)
        self._prepared = False
        self._closed = False

    def evaluate(self, job: Job) -> Outcome:
        try:
            return self._attempt(job)
        except CrashError:
            # One death may come from outside. Only a second one is put down to the job.
            try:
                return self._attempt(job)
            except CrashError as crash:
                if not self._prepared:
                    raise JobError(f"a worker cannot start: {crash}") from crash
                return Outcome(failure=f"it killed its worker twice: {crash}")

    def close(self) -> None:
        self._closed = True
        self._child.stop()

    def _attempt(self, job: Job) -> Outcome:
        if self._closed:
            raise JobError("the workers were stopped")
        if not self._child.running or not self._prepared:
            self._prepared = False
            self._child.call(self._assignment.prepare)
            self._prepared = True
        time_limit = self._assignment.time_limit
        try:
            return self._child.call(self._assignment.evaluate, job, timeout=time_limit)
        except TimeoutError:
            return Outcome(failure=f"it ran past the time limit of {time_limit:g} s")


def local_workers(evaluator: Evaluator, count: int, time_limit: float) -> AbstractContextManager[EvaluateAll]:
    """With a count of zero, evaluations run in this process, with no time limit."""
    if count == 0:
        return nullcontext(lambda jobs: enumerate(map(evaluator, jobs)))
    return _children(Assignment.of(evaluator, time_limit), count)


@contextmanager
def _children(assignment: Assignment, count: int) -> Iterator[EvaluateAll]:
    workers = [Worker(assignment) for _ in range(count)]
    # Last in, first out: a batch smaller than the pool keeps to the workers that are warm.
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)

    def evaluate(position: int, job: Job) -> tuple[int, Outcome]:
        worker = idle.get()
        try:
            return position, worker.evaluate(job)
        finally:
            idle.put(worker)

    def evaluate_all(jobs: Sequence[Job]) -> Iterator[tuple[int, Outcome]]:
        futures = [threads.submit(evaluate, *item) for item in enumerate(jobs)]
        return (future.result() for future in as_completed(futures))

    threads = ThreadPoolExecutor(count)
    try:
        yield evaluate_all
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
