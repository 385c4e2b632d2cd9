"""Reading `[cases]`, and the goals that name their quantities."""

import pytest

import lattice_opt
from lattice_opt.config.loading import load_design_file, parse_design_file
from lattice_opt.domain.units import parse_quantity
from lattice_opt.outputs.assumptions import material_lines
from lattice_opt.storage.settings import first_settings, resumed_settings

G = 9.80665
FALL = {"mass": "1 kg", "speed": "2 m/s"}


def needs(design_file):
    return {need.quantity.name: need.limit for need in design_file.goal.requirements}


def test_g_is_an_acceleration_in_a_limit_on_one_and_a_mass_elsewhere(pad):
    limits = {"fall.peak_acceleration": {"max": "250 g"}, "mass": {"max": "250 g"}}
    design_file = load_design_file(pad | {"goal": {"minimize": "mass", "require": limits}})
    assert needs(design_file) == pytest.approx(
        {"fall.peak_acceleration": 250 * G, "mass": 0.25, "fall.stroke_used": 1}
    )
    assert "peak acceleration (fall) ≤ 250 g" in str(design_file.goal)
    assert parse_quantity("981 m/s²", "m/s^2") == 981
    with pytest.raises(lattice_opt.InputError, match="not the unit of an acceleration"):
        parse_quantity("250 kg", "m/s^2")


def test_a_goal_requires_once_that_its_drops_do_not_bottom_out(pad):
    goal = {"minimize": "tap.hic", "require": {"travel": {"max": "5 mm"}}}
    assert needs(load_design_file(pad | {"goal": goal})) == {"travel": 0.005, "stroke_used": 1}
    for limit, expected in ((0.8, {"stroke_used": 0.8}), (3, {"stroke_used": 3, "tap.stroke_used": 1})):
        goal["require"] = {"stroke_used": {"max": limit}}
        assert needs(load_design_file(pad | {"goal": goal})) == expected


def test_a_case_may_be_named_without_quotes_and_its_platens_in_either_place():
    design_file = parse_design_file(
        """
        material.name = "PA12"
        [cases.fall]
        drop = { mass = "1 kg", height = "0.76 m", anvil = { sphere = "-115 mm" } }
        striker = { sphere = "90 mm" }
        [goal]
        minimize = "mass"
        require = { fall.hic = { max = 700 } }
        """
    )
    drop = design_file.tables.cases["fall"].drop
    assert (drop.striker, drop.anvil) == (0.09, -0.115)
    assert drop.impact_speed == pytest.approx(3.861, abs=1e-3)
    assert needs(design_file)["fall.hic"] == 700


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cases": {"a": {"drop": {"mass": "1 kg"}}}}, "cases.a.drop: give a speed or a height"),
        ({"cases": {"a": {"drop": {"speed": "1 m/s"}}}}, "cases.a.drop.mass: this is missing"),
        ({"cases": {"a": {"drop": FALL | {"height": "1 m"}}}}, "not both"),
        ({"cases": {"a": {"drop": FALL | {"speed": 6.2}}}}, 'write a speed such as "6.2 m/s"'),
        ({"cases": {"a": {"drop": FALL, "anvil": {"sphere": "0 mm"}}}}, "cannot be zero"),
        ({"cases": {"a": {"supports": [{"at": "x-"}]}}}, "cases.a: a case needs forces"),
        ({"cases": {"../a": {"drop": FALL}}}, "cannot name a case"),
        ({"cases": {"a_b": {"drop": FALL}, "AB": {"drop": FALL}}}, "too alike"),
        ({"cases": {}, "goal": {"minimize": "hic"}}, "hic needs a drop"),
        ({"material": {}, "goal": {"minimize": "fall.hic"}}, "needs material.density"),
        ({"goal": {"minimize": "fal.hic"}}, "no case is named 'fal'; did you mean 'fall'"),
        ({"goal": {"minimize": "fall.mass"}}, "mass does not come from a case"),
        ({"goal": {"minimize": "peak_g"}}, "did you mean 'peak_acceleration'"),
        ({"compress": {"cases": {}}}, "unknown key"),
    ],
)
def test_a_faulty_file_says_why(pad, changes, cause):
    with pytest.raises(lattice_opt.InputError, match=cause):
        load_design_file(pad | changes)


def test_a_curved_platen_is_refused_only_on_a_plate(pad):
    def load(plate, platen):
        cases = {"a": {"drop": FALL, platen: {"sphere": "90 mm"}}}
        return load_design_file(pad | {"lattice": pad["lattice"] | {plate: "1 mm"}, "cases": cases})

    assert load("base_plate", "striker").tables.cases["a"].drop.striker == 0.09
    for plate, platen in (("plates", "striker"), ("plates", "anvil"), ("base_plate", "anvil")):
        with pytest.raises(lattice_opt.InputError, match=f"curved {platen}.*lattice.{plate}.*bending"):
            load(plate, platen)


def test_a_measured_name_hides_a_computed_one(pad):
    tables = pad | {"measured": {"travel": "mm", "fall_hic": ""}}
    design_file = load_design_file(tables | {"goal": {"minimize": ["travel", "tap.travel"]}})
    assert design_file.quantities["travel"].measured
    assert design_file.unhidden({"travel": 1, "fall.hic": 2, "tap.travel": 3}) == {"tap.travel": 3}
    assert not load_design_file(tables | {"goal": {"minimize": "travel"}}).drops


def test_only_a_campaign_with_drops_is_held_to_its_cases_and_its_materials_rate(pad):
    def resume(goal, changes):
        tables = pad | {"goal": {"minimize": goal}}
        recorded = first_settings(load_design_file(tables), None, None, False)
        return resumed_settings(recorded, load_design_file(tables | changes), None, None, False)

    faster = {"cases": pad["cases"] | {"fall": {"drop": {"mass": "0.02 kg", "speed": "4 m/s"}}}}
    for changes, difference in (
        (faster, ":\n  cases.fall.drop.speed was 3 m/s and is now 4 m/s$"),
        ({"material": {"name": "PA12", "rate_sensitivity": 0}}, "rate_sensitivity was 0.02 and is now 0"),
        ({"material": {"name": "PA12", "relaxation": [[0.6, "1 ms"]]}}, "was none and is now 1 ms at 0.6"),
    ):
        assert resume("specific_energy", changes).design_file.crushes
        with pytest.raises(lattice_opt.InputError, match=difference):
            resume("hic", changes)
    longer = resume("hic", {"material": {"name": "PA12", "elongation": "30%"}})
    assert longer.design_file.conditions.elongation == 0.3


@pytest.mark.parametrize("name", lattice_opt.materials())
def test_a_preset_says_where_its_rate_comes_from_but_only_in_a_drop(name):
    conditions = parse_design_file(f'material.name = "{name}"').conditions
    key = "relaxation" if name == "TPU" else "rate_sensitivity"
    assert getattr(conditions, key)
    assert conditions.elongation
    assert (key in conditions.origin.assumed) != (key in conditions.origin.other_sources)
    assert key.replace("_", " ") in next(material_lines(conditions, ["drop"]))
    assert key.replace("_", " ") not in next(material_lines(conditions, ["crush"]))
