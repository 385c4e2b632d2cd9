import json
import math

import numpy as np
import pandas as pd
import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.cli import main

MATERIAL = {"youngs_modulus": "2 GPa", "poisson_ratio": 0.35, "yield_stress": "45 MPa", "density": "1 g/cm^3"}
CANTILEVER = {"supports": [{"at": "x-"}], "forces": [{"at": "x+", "force": ["0 N", "0 N", "-10 N"]}]}
LEANING = {"supports": [{"at": "z-"}], "forces": [{"at": "z+", "force": ["12 N", "6 N", "-80 N"]}]}
THREE_POINT = {
    "supports": [{"at": ["x-", "z-"], "hold": "xyz"}, {"at": ["x+", "z-"], "hold": "yz"}],
    "forces": [
        {"at": {"box": [["60 mm", 0, "20 mm"], ["60 mm", "20 mm", "20 mm"]]}, "force": [0, 0, "-30 N"]}
    ],
}
POST = {"struts": [[[0.5, 0.5, 0], [0.5, 0.5, 1]]]}


def tables(cell, sites, cases, **more):
    lattice = {"sites": sites[:2], "layers": sites[2], "cells": "K", "connection": "face"}
    lattice |= {"cell_size": "10 mm", "strut_radius": "0.7 mm"}
    return {"lattice": lattice, "cells": {"K": cell}, "material": MATERIAL, "cases": cases} | more


def evaluate(cell, sites, cases, **options):
    code = "face:" + "-".join(["K" * sites[0]] * sites[1])
    return lattice_opt.evaluate(code, using=tables(cell, sites, cases), **options)


def loaded_on_top(**load):
    return {"supports": [{"at": "z-"}], "forces": [{"at": "z+", **load}]}


# From an independent program, with eight beams a strut: its buckling factors are up to 0.3% high.
@pytest.mark.parametrize(
    ("cell", "sites", "case", "millimetres", "megapascals", "factor"),
    [
        ("octet", [8, 2, 2], CANTILEVER, 1.5329, 9.2051, 19.853),
        ("octet", [12, 2, 2], THREE_POINT, 1.1, 11.296, 15.515),
        ("bccz", [3, 3, 4], LEANING, 0.080116, 17.931, 3.9881),
        ("cubic", [3, 3, 2], LEANING, 0.14888, 23.744, 4.037),
    ],
)
def test_boxes_agree_with_an_independent_program(cell, sites, case, millimetres, megapascals, factor):
    found = evaluate(cell, sites, {"service": case}).to_dict()
    assert found["deflection_m"] == pytest.approx(millimetres / 1e3, rel=3e-3)
    assert found["strut_stress_Pa"] == pytest.approx(megapascals * 1e6, rel=3e-3)
    assert found["buckling_factor"] == pytest.approx(factor / 1.0015, rel=3e-3)
    assert 0 < found["safety_factor"] <= min(45 / megapascals * 1.003, found["buckling_factor"])


def test_a_bare_name_is_the_worst_over_the_cases():
    cases = {"press": loaded_on_top(force=[0, 0, "-100 N"]), "lean": loaded_on_top(force=["5 N", 0, 0])}
    values = evaluate("cubic", [1, 1, 2], cases).values
    assert values["deflection"] == values["lean.deflection"] > values["press.deflection"]
    assert values["buckling_factor"] == values["press.buckling_factor"] < values["lean.buckling_factor"]
    assert values["press.strut_stress"] == pytest.approx(25 / (math.pi * 0.7e-3**2))


@pytest.mark.parametrize(
    ("load", "force", "moment"),
    [
        ({"force": ["3 N", 0, "-4 N"]}, [-3, 0, 4], [0, -0.06, 0]),
        ({"moment": ["10 N mm", "0.02 Nm", "-30 mN*m"]}, [0, 0, 0], [-0.01, -0.02, 0.03]),
        ({"pressure": "0.1 MPa"}, [0, 0, 20], [0, 0, 0]),
    ],
)
@pytest.mark.parametrize("joints", ["points", "solid"])
def test_the_reactions_balance_the_loads(load, force, moment, joints):
    found = evaluate("bccz", [2, 1, 2], {"a": loaded_on_top(**load)}, joints=joints).to_dict()
    (reaction,) = found["cases"]["a"]["reactions"]
    assert reaction["force_N"] == pytest.approx(force, abs=1e-6)
    assert reaction["moment_N_m"] == pytest.approx(moment, abs=1e-8)


def test_two_supports_share_a_central_load_equally():
    case = THREE_POINT | {"forces": [{"at": "z+", "force": [0, 0, "-30 N"]}]}
    reactions = evaluate("octet", [2, 1, 1], {"a": case}).to_dict()["cases"]["a"]["reactions"]
    assert [each["force_N"][2] for each in reactions] == pytest.approx([15, 15])


def test_a_moment_is_a_couple_that_grows_with_the_distance():
    specimen = evaluate("cubic", [2, 1, 1], {"a": loaded_on_top(moment=[0, "0.4 N m", 0])}).specimen
    (couple,) = specimen.under("a").loads.forces
    x = specimen.lattice.joints[couple.joints, 0] - 0.01
    assert couple.force == pytest.approx(np.outer(-0.4 * x / np.sum(x**2), [0, 0, 1]))


def test_a_post_in_tension_cannot_buckle():
    result = evaluate(POST, [1, 1, 1], {"pull": loaded_on_top(force=[0, 0, "10 N"])})
    assert result.values["deflection"] == pytest.approx(10 * 0.01 / (2e9 * math.pi * 0.7e-3**2))
    assert result.values["buckling_factor"] >= 1e6
    assert result.values["safety_factor"] == pytest.approx(45e6 * math.pi * 0.7e-3**2 / 10, rel=0.06)
    assert "no strut is in compression" in str(result)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (
            CANTILEVER | {"supports": [{"at": {"box": [["-5 mm", 0, 0], ["-2 mm", 0, 0]]}}]},
            r"cases.a: support 1: no joint lies in the box .* nearest is at \(0, 0, 0\) m, 2 mm away",
        ),
        (CANTILEVER | {"supports": [{"at": "x-", "hold": "xz"}]}, "cases.a: .*slide along y"),
        (CANTILEVER | {"supports": [{"at": ["x-", "z-"], "hold": "xyz"}]}, "turn about the axis along y"),
        ({"forces": CANTILEVER["forces"]}, "needs supports"),
        ({"supports": CANTILEVER["supports"]}, "needs forces"),
        (CANTILEVER | {"pressure": "1 MPa"}, "belongs in an entry of forces"),
        (CANTILEVER | {"drop": {"mass": "1 kg", "speed": "1 m/s"}}, "two cases"),
        (CANTILEVER | {"supports": [{"at": "left"}]}, "'left' is no side"),
        (CANTILEVER | {"supports": [{"at": "x-", "hold": "all"}]}, "not a set of axes"),
        (loaded_on_top(force=[0, 0, -10]), "has no unit"),
        (loaded_on_top(force=[0, 0, "1 kg"]), "not the unit of a force"),
        (loaded_on_top(force=[0, 0, 0]), "not zero"),
        (loaded_on_top(at=["z+", "x+"], moment=[0, "1 N m", 0]), "lie in one line"),
        (loaded_on_top(at={"box": [[0, 0, 0], ["1 m"] * 3]}, pressure="1 MPa"), "side or a face"),
        (loaded_on_top(at="z-", force=[0, 0, "1 N"]), "strains no strut"),
    ],
)
def test_a_faulty_case_is_named_with_its_cause(case, message):
    with pytest.raises(InputError, match=message):
        evaluate("cubic", [1, 1, 1], {"a": case})


@pytest.mark.parametrize("key", ["plates", "base_plate"])
def test_plates_do_not_go_with_forces(key):
    using = tables("cubic", [1, 1, 1], {"a": CANTILEVER})
    using["lattice"][key] = "1 mm"
    with pytest.raises(InputError, match=f"lattice.{key} does not go with forces.*bending"):
        lattice_opt.evaluate("face:K", using=using)


def test_a_goal_that_lacks_its_case_says_what_to_add():
    using = tables("cubic", [1, 1, 1], {}, goal={"minimize": "deflection"})
    with pytest.raises(InputError, match="deflection needs a case with forces"):
        lattice_opt.evaluate("face:K", using=using)


def test_a_campaign_finds_the_radius_that_a_case_needs(tmp_path, capsys):
    """Four posts share the load, so the stress limit fixes their radius."""
    goal = {"minimize": "mass", "require": {"press.strut_stress": {"max": "10 MPa"}}}
    using = tables("cubic", [1, 1, 1], {"press": loaded_on_top(force=[0, 0, "-40 N"])}, goal=goal)
    using["lattice"]["strut_radius"] = {"min": "0.3 mm", "max": "1 mm"}
    using["search"] = {"initial": 2, "budget": 3}
    campaign = lattice_opt.run(using, tmp_path, workers=0, progress=False)
    assert campaign.best.candidate.strut_radius == pytest.approx(math.sqrt(10 / 10e6 / math.pi), rel=5e-3)
    columns = set(pd.read_csv(tmp_path / "results.csv"))
    assert {"deflection_m", "press.strut_stress_Pa", "press.safety_factor", "buckling_factor"} <= columns
    main(["evaluate", str(tmp_path), "--json"])
    assert json.loads(capsys.readouterr().out)["press.strut_stress_Pa"] == pytest.approx(10e6, rel=0.01)

    using["cases"]["press"]["forces"][0]["force"][2] = "-41 N"
    with pytest.raises(InputError, match=r"cases\.press\.loads\.forces was"):
        lattice_opt.run(using, tmp_path, workers=0, progress=False)


def test_a_tolerance_gives_a_case_its_range():
    """The stress in a post goes as one over its section."""
    using = tables("cubic", [1, 1, 1], {"a": loaded_on_top(force=[0, 0, "-40 N"])})
    result = lattice_opt.evaluate("face:K", using=using | {"tolerance": {"strut_radius": "10%"}})
    weakest = result.to_dict()["tolerance"]["weakest_print"]
    assert weakest["a.strut_stress_Pa"] == pytest.approx(10 / (math.pi * 0.63e-3**2))


def test_a_campaign_whose_region_is_empty_is_refused_before_it_begins(tmp_path):
    case = loaded_on_top(at={"box": [["1 m"] * 3, ["2 m"] * 3]}, force=[0, 0, "-1 N"])
    with pytest.raises(InputError, match="force 1: no joint lies in the box"):
        lattice_opt.run(tables("cubic", [1, 1, 1], {"a": case}), tmp_path / "out")
    assert not (tmp_path / "out").exists()
