"""The scores as Markdown tables. The first is the published one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy.stats import wilcoxon

from benchmarks.optimiser.lattices import best_known
from benchmarks.optimiser.problem import Array
from benchmarks.optimiser.rewards import Curves, budget, curves, first_reaching
from benchmarks.optimiser.runner import METHODS, PEERS, PROBLEMS

# Those whose scores are costs, which are stored with a minus sign.
COSTS = {"min_buckling": "µN", "keep_stiffness": "µN", "free": "µN", "pad": "g"}
_EARLY = {250: 100, 100: 50, 50: 25, 30: 20, 400: 200}
_RESAMPLES, _FEWEST = 2000, 3
_SIGNIFICANCE = 0.05


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        "| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows]
    )


def median_text(values: Sequence[float] | Array, digits: int) -> str:
    """With a 95% bootstrap interval."""
    medians = np.median(np.random.default_rng(0).choice(values, (_RESAMPLES, len(values))), axis=1)
    numbers = np.median(values), *np.quantile(medians, [0.025, 0.975], method="nearest")
    middle, low, high = ("never" if np.isinf(each) else f"{each:.{digits}f}" for each in numbers)
    return middle if low == high else f"{middle} ({low}–{high})"


def verdict(leads: Array) -> str:
    """Wilcoxon's signed-rank test of the leads, seed by seed. One bad seed cannot hide the others."""
    leads = leads.round(9)
    leads = leads[leads != 0]
    if len(leads) > 1:
        for result, side in (("win", "greater"), ("loss", "less")):
            if wilcoxon(leads, alternative=side).pvalue < _SIGNIFICANCE / 2:
                return result
    return "tie"


def _at(runs: Curves, seeds: Iterable[int], count: int) -> Array:
    return np.array([runs[seed][count - 1] for seed in seeds])


def _shown(name: str, values: Array) -> str:
    values = np.nan_to_num(values, nan=-np.inf) * (-1 if name in COSTS else 1)
    return median_text(values, 1 if abs(np.median(values)) > 10 else 3)


def _against_peers(ours: Curves, peers: dict[str, Curves], count: int) -> tuple[str, list[int], str]:
    """The peer over which our mean lead is least, the seeds that both ran, and the worst verdict of any."""
    seeds = {key: sorted(ours.keys() & runs.keys()) for key, runs in peers.items()}
    leads = {}
    for key in (key for key in peers if len(seeds[key]) >= _FEWEST):
        pair = np.array([_at(runs, seeds[key], count) for runs in (ours, peers[key])])
        # A run with nothing feasible yet counts as the worst that any reached.
        leads[key] = np.subtract(*np.nan_to_num(pair, nan=np.nanmin(pair)))
    closest = min(leads, key=lambda key: leads[key].mean())
    return closest, seeds[closest], min(map(verdict, leads.values()), key=["loss", "tie", "win"].index)


def lead_table(folder: Path) -> str:
    rows = []
    for name in PROBLEMS:
        ours, peers = curves(folder, "default", name), {key: curves(folder, key, name) for key in PEERS}
        if any(len(ours.keys() & runs.keys()) >= _FEWEST for runs in peers.values()):
            end = budget(name)
            key, seeds, result = _against_peers(ours, peers, end)
            own, theirs = (_shown(name, _at(runs, seeds, end)) for runs in (ours, peers[key]))
            title = f"{name}, {COSTS[name]}" if name in COSTS else name
            early = _against_peers(ours, peers, _EARLY[end])[2]
            rows.append([title, len(seeds), own, f"{PEERS[key].label} {theirs}", early, result])
    totals = (Counter(row[column] for row in rows) for column in (-2, -1))
    rows.append(["wins–ties–losses", "", "", "", *(f"{n['win']}–{n['tie']}–{n['loss']}" for n in totals)])
    return markdown(["problem", "seeds", "ours", "closest peer", "early", "end"], rows)


def method_table(folder: Path) -> str:
    rows = []
    for name, measure in [*((name, "") for name in PROBLEMS), ("zdt6", "p-optimum")]:
        for key, method in METHODS.items():
            if runs := curves(folder, key, name, measure):
                early, end = (_at(runs, runs, count) for count in (_EARLY[budget(name)], budget(name)))
                sign = -1 if name in COSTS else 1
                means = f"{sign * early.mean():.4g}, {sign * end.mean():.4g}"
                cells = _shown(name, early), _shown(name, end), means
                rows.append([f"{name} {measure}".strip(), method.label, len(runs), *cells])
    return markdown(["problem", "method", "seeds", "early", "end", "means"], rows)


def effort_table(folder: Path) -> str:
    """How many evaluations it takes to reach each lattice problem's mark."""
    theirs = [run[-1] for run in curves(folder, "gpsampler", "u_f").values()] or [np.inf]
    marks = {
        "min_buckling": ("within 1% of 182.8 µN", -182.8 * 1.01),
        "keep_stiffness": ("within 1% of 221.0 µN", -221.0 * 1.01),
        "free": ("169 µN", -169.0),
        "pad": ("within 2% of the lightest", 1.02 * best_known("pad")),
        "u_f": ("GPSampler's median after 100", np.median(theirs)),
    }
    rows = []
    for name, (title, mark) in marks.items():
        for key, method in METHODS.items():
            if counts := [first_reaching(run, mark) for run in curves(folder, key, name).values()]:
                reached = f"{np.isfinite(counts).sum()} of {len(counts)}"
                rows.append([name, title, method.label, reached, median_text(counts, 0)])
    return markdown(["problem", "mark", "method", "seeds that reach it", "evaluations"], rows)


def all_tables(folder: Path) -> dict[str, str]:
    return {
        "Against the peers": lead_table(folder),
        "Every method": method_table(folder),
        "Evaluations to a mark": effort_table(folder),
    }
