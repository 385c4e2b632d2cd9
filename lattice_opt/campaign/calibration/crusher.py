"""Running a calibration's crushes: side by side, and each only once."""

import queue
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.compression.settings import CompressionSettings
from lattice_opt.analyses.compression.simulation import compress_specimen
from lattice_opt.domain.specimen import Specimen
from lattice_opt.system.console import Advance, progress_bar
from lattice_opt.system.isolation import Child


@dataclass(frozen=True)
class Crush:
    specimen: Specimen
    strain: float
    bows: int = 0
    """Added to the design file's seed."""


class Crusher:
    def __init__(
        self, settings: CompressionSettings, children: Sequence[Child], advance: Advance, expected: int
    ) -> None:
        self._settings = settings
        self._advance = advance
        self._expected = expected
        self._workers = len(children)
        self._idle: queue.LifoQueue[Child] = queue.LifoQueue()
        for child in children:
            self._idle.put(child)
        self._crushes: list[Crush] = []
        self._results: list[CompressionResult] = []

    @property
    def count(self) -> int:
        return len(self._results)

    def run(self, crushes: Sequence[Crush], purpose: str) -> list[CompressionResult]:
        new = [each for at, each in enumerate(crushes) if each not in (*self._crushes, *crushes[:at])]
        threads = ThreadPoolExecutor(max(self._workers, 1))
        try:
            results = (threads.map if self._workers else map)(self._pressed, new)
            for crush in new:
                self._advance(min(self.count, self._expected - 1), f"crush {self.count + 1}: {purpose}")
                self._results.append(next(results))
                self._crushes.append(crush)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        return [self._results[self._crushes.index(each)] for each in crushes]

    def _pressed(self, crush: Crush) -> CompressionResult:
        seed = (self._settings.seed + crush.bows) % 2**63
        settings = self._settings.model_copy(update={"strain": crush.strain, "seed": seed})
        # A copy, so that the analyses which a specimen keeps are neither sent nor held on to.
        specimen = replace(crush.specimen)
        if not self._workers:
            return compress_specimen(specimen, settings)
        child = self._idle.get()
        try:
            return child.call(compress_specimen, specimen, settings)
        finally:
            self._idle.put(child)


@contextmanager
def crusher(
    settings: CompressionSettings, workers: int, expected: int, *, progress: bool
) -> Iterator[Crusher]:
    """One worker is this process. `expected` is the number of crushes that fills the progress bar."""
    with ExitStack() as stack:
        children = [stack.enter_context(Child()) for _ in range(workers if workers > 1 else 0)]
        advance = stack.enter_context(progress_bar("calibrating", expected, shown=progress))
        running = Crusher(settings, children, advance, expected)
        yield running
        advance(expected, f"{running.count} crushes")
