"""Which acquisition functions HedgeMO favoured, and what they found."""

from collections import Counter

from lattice_opt.outputs.pictures.palette import state_colours
from lattice_opt.outputs.report.charts import Chart, Row, Section, Spec, plain
from lattice_opt.outputs.report.convergence import advances, trial_axis
from lattice_opt.outputs.report.points import trial_points
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import PLAIN, RESIZED, VARIED

_FULL_NAMES = {
    "EI": "expected improvement",
    "PI": "probability of improvement",
    "UCB": "upper confidence bound",
    "SMC": "stochastic Monte Carlo",
    PLAIN: "a plain lattice sized to the limits",
    RESIZED: "earlier proportions at a corrected radius",
    VARIED: "one change to a good lattice",
}


def hedge_section(campaign: Campaign) -> Section | None:
    rounds = campaign.hedge_probabilities
    if not rounds:
        return None
    names = list(dict.fromkeys(name for chances in rounds.values() for name in chances))
    colours = state_colours(["", *names])
    traces = [_band(campaign, name, colours[name]) for name in names]
    for name in names:
        drawn = [trial for trial in campaign.trials if trial.source == name]
        marker = {"symbol": "line-ns", "size": 9, "line": {"width": 1.6, "color": colours[name]}}
        ticks = trial_points(
            campaign, drawn, lambda each: each.number, lambda each: each.source, name, **marker
        )
        traces += [trace | {"yaxis": "y2", "showlegend": False} for trace in ticks]
    layout = {
        "xaxis": trial_axis(campaign)
        | {"anchor": "y2", "range": [min(rounds) - 1, len(campaign.trials) + 1]},
        "yaxis": {"title": {"text": "probability"}, "range": [0, 1], "domain": [0.3, 1]},
        "yaxis2": {"domain": [0, 0.24], "type": "category", "categoryarray": names[::-1], "dtick": 1},
        "legend": {"traceorder": "normal"},
    }
    caption = "Above, the probability of each acquisition function. Below, the one drawn for each trial."

    proposed = Counter(trial.source for trial in campaign.trials)
    advanced = Counter(trial.source for trial in advances(campaign))
    gain = "improved on all before" if len(campaign.goal.objectives) == 1 else "advanced the front"
    return Section(
        "hedge",
        "HedgeMO's choices" if campaign.design_file.studies_defects else "How the search chose",
        charts=[Chart(traces, layout, caption, height=400)],
        header=("proposed by", "trials", gain),
        rows=[
            Row(
                (
                    f"{name}, {_FULL_NAMES[name]}" if name in _FULL_NAMES else name,
                    str(count),
                    str(advanced[name]),
                )
            )
            for name, count in proposed.most_common()
        ],
    )


def _band(campaign: Campaign, name: str, colour: str) -> Spec:
    """A round's probabilities hold from half a trial before its first, until the next round's."""
    rounds = campaign.hedge_probabilities
    shares = [round(chances.get(name, 0.0), 4) for chances in rounds.values()]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(name),
        "x": [first - 0.5 for first in (*rounds, len(campaign.trials) + 1)],
        "y": [*shares, shares[-1]],
        "stackgroup": "probability",
        "fillcolor": f"{colour}cc",
        "line": {"width": 0, "shape": "hv", "color": colour},
        "hoverinfo": "y+name",
    }
