"""The optimiser and the record, kept in step."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace

from lattice_opt.campaign.confirming import keep_run
from lattice_opt.campaign.evaluator import Simulate
from lattice_opt.campaign.print_checking import due_in_search
from lattice_opt.campaign.proposer import Proposer
from lattice_opt.campaign.sized_proposer import OVERALL_RADIUS, SizedProposer, suits
from lattice_opt.campaign.workers import EvaluateAll
from lattice_opt.storage.record import Record
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, PLAIN, REFERENCE, REFERENCE_NUMBER, Outcome, Trial


class Search:
    """Takes a campaign up where its record ends. Whatever it does is in the record before it goes on."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._take_up()

    def _take_up(self) -> None:
        """Tell a new optimiser all that the record holds."""
        self._start = self._record.read()
        self._trials = list(self._start.trials)
        rounds = list(self._record.rounds().values())
        settings = self._start.settings
        # A campaign goes on in the way that it began.
        is_sized = OVERALL_RADIUS in rounds[0].points[0] if rounds else suits(settings)
        self._proposer = SizedProposer(settings) if is_sized else Proposer(settings, self._start.budget_spent)
        for proposed in rounds:
            self._proposer.replay(proposed)
        for trial in self._trials:
            self._tell(trial)
        for candidate, values in self._start.baselines.items() if is_sized else ():
            if values:
                self._tell(Trial(REFERENCE_NUMBER, candidate, REFERENCE, OK, computed=values))

    def _tell(self, trial: Trial) -> None:
        """With a tolerance, the optimiser learns each limited quantity as in the worst print."""
        self._proposer.tell(
            replace(trial, computed=self._start.prints.expected(trial.candidate, trial.computed))
        )

    @property
    def campaign(self) -> Campaign:
        """The trials as they now stand. The rest is as the search found it."""
        return replace(self._start, trials=tuple(self._trials))

    def usual_count(self) -> int:
        """All the initial designs that are still to come, or else one batch."""
        initial_left = self._proposer.initial - self.campaign.budget_spent
        return initial_left if initial_left > 0 else self._start.design_file.tables.search.batch

    def propose(self, count: int) -> list[Trial]:
        """Add pending trials: fewer than asked for, or none, once the budget or the space is used up."""
        count = min(count, self.campaign.budget_left)
        if not count or not (asked := self._proposer.ask(count, self.campaign.budget_spent)):
            return []
        proposed, candidates = asked
        sources = [PLAIN if source == "given" else source for source in proposed.sources]
        trials = [
            Trial(number, *each)
            for number, each in enumerate(zip(candidates, sources, strict=True), len(self._trials) + 1)
        ]
        with self._record.transaction():
            self._record.add_round(proposed, trials)
        self._trials += trials
        return trials

    def evaluate_pending(self, evaluate_all: EvaluateAll, on_result: Callable[[Trial], None]) -> None:
        waiting = [trial for trial in self._trials if trial.needs_evaluation]
        for position, outcome in evaluate_all([trial.candidate for trial in waiting]):
            on_result(self._settled(waiting[position], outcome))

    def check_leaders(self, evaluate_all: EvaluateAll) -> None:
        """Run the prints of each trial that would lead. They correct what is expected of the others' too."""
        while jobs := due_in_search(self.campaign):
            for position, outcome in evaluate_all(jobs):
                keep_run(self._record, self._start.design_file.setup, jobs[position], outcome)
            self._take_up()

    def keep_busy(self, evaluate_all: EvaluateAll, slots: int, on_result: Callable[[Trial], None]) -> None:
        """Evaluate so many trials at once, and propose another whenever one ends."""
        waiting: deque[Trial | Simulate] = deque(trial for trial in self._trials if trial.needs_evaluation)
        running: dict[Future[Outcome], Trial | Simulate] = {}
        threads = ThreadPoolExecutor(slots)
        try:
            while True:
                if len(running) < slots and not waiting and not any(each.done() for each in running):
                    is_checking = any(isinstance(each, Simulate) for each in running.values())
                    waiting += (not is_checking and due_in_search(self.campaign)) or self.propose(1)
                if len(running) < slots and waiting:
                    task = waiting.popleft()
                    job = task if isinstance(task, Simulate) else task.candidate
                    running[threads.submit(lambda job: next(evaluate_all([job]))[1], job)] = task
                elif not running:
                    return
                else:
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        if isinstance(task := running.pop(future), Simulate):
                            keep_run(self._record, self._start.design_file.setup, task, future.result())
                            self._take_up()
                        else:
                            on_result(self._settled(task, future.result()))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _settled(self, trial: Trial, outcome: Outcome) -> Trial:
        trial = trial.evaluated(outcome, self._start.goal)
        with self._record.transaction():
            self._record.put_trial(trial)
        self._trials[trial.number - 1] = trial
        self._tell(trial)
        return trial
