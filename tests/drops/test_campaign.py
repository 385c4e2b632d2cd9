"""Campaigns whose goals are drops, and the second run of finalists whose struts would break."""

import json
from dataclasses import replace

import pytest

import lattice_opt
from lattice_opt.campaign.sizing import next_references
from lattice_opt.config.loading import load_design_file
from lattice_opt.outputs.fracture import fracture_cautions, second_runs
from lattice_opt.outputs.report.drops import drops_section
from lattice_opt.outputs.summary import summary_dict, summary_text
from lattice_opt.storage.trial import Trial


@pytest.fixture(scope="module")
def tables(pad):
    """The thinner pad bottoms out, although its peak until then is below the limit."""
    return pad | {
        "lattice": pad["lattice"] | {"strut_radius": ["0.4 mm", "0.9 mm"]},
        "cases": pad["cases"] | {"fall": {"drop": {"mass": "20 g", "speed": "7 m/s"}}},
        "goal": {"minimize": "mass", "require": {"fall.peak_acceleration": {"max": "100000 g"}}},
        "search": {"initial": 2, "budget": 2},
    }


@pytest.fixture(scope="module")
def campaign(tables, tmp_path_factory):
    return lattice_opt.run(tables, tmp_path_factory.mktemp("drops"), workers=0, progress=False)


def test_a_pad_that_bottoms_out_is_a_result_but_never_the_best(campaign):
    rows = campaign.to_dataframe().sort_values("strut_radius_m")
    assert rows.status.tolist() == ["ok", "ok"]
    assert (rows["fall.peak_acceleration_m_per_s2"] < 100_000 * 9.8).all()
    assert rows["fall.peak_acceleration_is_lower_bound"].tolist() == [True, False]
    assert rows.feasible.tolist() == [False, True]
    assert rows.travel_m.tolist() == rows["fall.travel_m"].tolist() != rows["tap.travel_m"].tolist()


def test_the_report_draws_each_case_with_the_limit_that_holds_for_it(campaign):
    fall, _, tap, _ = drops_section(campaign).charts
    assert max(fall.traces[0]["y"]) == pytest.approx(
        campaign.best.values["fall.peak_acceleration"] / 9.80665, rel=1e-4
    )
    assert fall.traces[-1]["y"] == pytest.approx([100_000] * 2)
    assert not any("limit" in trace["name"] for trace in tap.traces)
    page = (campaign.folder / "report.html").read_text("utf-8")
    assert 'id="drops"' in page
    assert 'id="fracture"' in page
    assert "No measured drop" in page


def test_the_second_run_is_the_drop_with_fracture_and_does_not_rank(campaign):
    (run,) = second_runs(campaign)
    broken = lattice_opt.drop(campaign, fracture_strain="15%")
    assert run.broken["fall.travel"] == broken.values["fall.travel"] > run.whole["fall.travel"]
    assert run.whole["fall.travel"] == campaign.best.values["fall.travel"]
    assert "past_elongation" not in {caution.kind for caution in broken.cautions}
    assert "with fracture" in summary_text(campaign)
    (printed,) = json.loads(json.dumps(summary_dict(campaign)))["with_fracture"]
    assert printed["fall.travel_m"] == run.broken["fall.travel"]


def test_a_winner_that_fails_with_fracture_is_warned_of(campaign):
    (candidate, outcome), *_ = campaign.second_runs["drop"].items()

    def cautions(bottomed_out):
        drops = tuple(replace(each, bottomed_out=bottomed_out) for each in outcome.curve.drops)
        changed = replace(outcome, curve=replace(outcome.curve, drops=drops))
        return list(fracture_cautions(replace(campaign, second_runs={"drop": {candidate: changed}})))

    assert not cautions(False)
    assert [each.quantities for each in cautions(True)] == [("fall.stroke_used",)]


def test_a_crushed_finalist_is_run_again_only_while_it_passes_the_elongation(pad, tmp_path):
    tables = pad | {"goal": {"maximize": "plateau_stress"}, "search": {"initial": 1, "budget": 1}}
    tables["compress"] = {"repeats": 0}
    campaign = lattice_opt.run(tables, tmp_path, workers=0, progress=False)
    (run,) = second_runs(campaign)
    assert run.strut_strain > 0.15
    assert run.broken["plateau_stress"] < 0.9 * run.whole["plateau_stress"]
    assert "rate sensitivity" not in summary_text(campaign)

    rubbery = tables | {"material": {"name": "PA12", "elongation": "2000%"}}
    assert not second_runs(lattice_opt.run(rubbery, tmp_path, workers=0, progress=False))


def test_the_reference_is_sized_into_the_valley_between_too_weak_and_too_strong(pad, campaign):
    """The made-up peak is under 100 g only for radii from 0.6 / 1.05 to 0.6 × 1.05 mm."""
    radii = {"strut_radius": {"min": "0.3 mm", "max": "0.9 mm"}}
    goal = {"minimize": "mass", "require": {"peak_acceleration": {"max": "100 g"}}}
    design_file = load_design_file(pad | {"lattice": pad["lattice"] | radii, "goal": goal})

    def values(candidate):
        ratio = candidate.strut_radius / 0.6e-3
        peak = 100 * 9.80665 * (max(ratio, 1 / ratio) / 1.05) ** 3
        return {"mass": ratio**2, "peak_acceleration": peak, "stroke_used": 0.5}

    candidate = replace(campaign.best.candidate, strut_radius=0.85e-3)
    trial = Trial(1, candidate, "random", "ok", computed=values(candidate))
    settings = replace(campaign.settings, design_file=design_file)
    sized = replace(campaign, settings=settings, trials=(trial,), baselines={})
    while candidates := next_references(sized):
        sized = replace(sized, baselines={**sized.baselines, **{each: values(each) for each in candidates}})
    assert sized.reference_candidate.strut_radius == pytest.approx(0.6e-3 / 1.05, rel=0.01)
