from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lattice_opt.campaign.evaluator import Evaluator
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.outputs.report.page import write_report
from lattice_opt.storage.settings import first_settings
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Outcome, Trial

SOURCES = ("EI", "PI", "UCB", "SMC")


def _random_point(encoder, generator):
    choices = dict.fromkeys(encoder.site_names, encoder.letters) | {
        "connection": encoder.connections,
        "grid": range(len(encoder.grids)),
        "layers": encoder.layers,
    }
    point = {name: each[generator.integers(len(each))] for name, each in choices.items()}
    point |= encoder.sizes.values({})
    return point | {name: generator.uniform(*encoder.radius_bounds) for name in encoder.radius_names}


def _made_up(text, function, count=40):
    """A campaign of seeded designs. `function` gives each one's values, why it failed, or None if pending."""
    design_file, generator = parse_design_file(text), np.random.default_rng(0)
    encoder, trials = design_file.encoder, []
    for number in range(1, count + 1):
        rows = tuple(map("".join, generator.choice(encoder.letters, encoder.sites[::-1])))
        design = Design(str(generator.choice(encoder.connections)), rows)
        layers, radius = int(generator.choice(encoder.layers)), generator.uniform(*encoder.radius_bounds)
        candidate = Candidate(design, layers, radius)
        if (
            encoder.by_layer
            or encoder.mirrored
            or encoder.arrangement != "columns"
            or len(encoder.radius_names) > 1
        ):
            candidate = encoder.decode(_random_point(encoder, generator))
        source = "random" if number <= count // 2 else SOURCES[number % 4]
        trial = Trial(number, candidate, source)
        if (result := function(trial)) is not None:
            outcome = Outcome(failure=result) if isinstance(result, str) else Outcome(result)
            trial = trial.evaluated(outcome, design_file.goal)
        trials.append(trial)
    campaign = Campaign(
        folder=Path("made-up"),
        settings=first_settings(design_file, None, max(count, 1), own_evaluator=True),
        trials=tuple(trials),
        hedge_probabilities={
            trial.number: dict(zip(SOURCES, generator.dirichlet([9] * 4).tolist(), strict=True))
            for trial in trials[count // 2 :]
        },
        baselines={},
    )
    reference = campaign.reference_candidate
    values = reference and function(Trial(1, reference, "random"))
    return replace(campaign, baselines={reference: values}) if isinstance(values, dict) else campaign


@pytest.fixture(scope="session")
def made_up():
    return _made_up


@pytest.fixture(scope="session")
def evaluated():
    """Makes up a campaign whose values are computed, so that its best design can be seen under load."""

    def campaign(text, count):
        evaluator = Evaluator(text)
        made = _made_up(text, lambda trial: evaluator(trial.candidate).values, count)
        return replace(made, settings=replace(made.settings, own_evaluator=False))

    return campaign


@pytest.fixture(scope="session")
def limited():
    """Two objectives and a requirement, which the trials with even numbers miss. Trial 3 failed."""
    text = """
    lattice = { sites = [3, 2], layers = 1, connection = "face" }
    goal = { minimize = ["pc"], maximize = ["stiffness"], require = { relative_density = { max = 0.1 } } }
    """
    # Trials 1, 5 and 7 are the Pareto set, and 5 is the nearest to its ideal point.
    front = {1: (1, 11), 5: (2, 19), 7: (9, 20)}

    def values(trial):
        if trial.number == 3:
            return "no feasible mesh"
        pc, stiffness = front.get(trial.number, (10 + trial.number, 1 + trial.number / 4))
        density = 0.05 if trial.number % 2 else 0.2
        return {"pc": 1.234e-4 * pc, "stiffness": 1e6 * stiffness, "relative_density": density}

    return _made_up(text, values, 20)


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a campaign's report offline. Any console message, error, dialog or request fails the test.

    Further keywords are Playwright's for a context. With `charts=False`, only those in sight are drawn.
    """
    contexts = []
    faults = []
    path = tmp_path / "report.html"

    def opened(campaign, charts=True, **device):
        write_report(campaign, path)
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | device, offline=True)
        context.set_default_timeout(0)
        contexts.append(context)
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on(
            "request",
            lambda sent: sent.url.startswith(("file:", "data:", "blob:")) or faults.append(sent.url),
        )
        page.goto(path.as_uri())
        if charts:
            page.evaluate("document.querySelectorAll('.chart').forEach((node) => drawChart(node))")
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
