"""The summary leads with the goal, and the file is as drawn while its figures are as printed."""

import math

import pytest

import lattice_opt
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.analyses.setup import Setup
from lattice_opt.api.targets import resolve
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.domain.goal import Goal, Objective
from lattice_opt.outputs.printing.answer import goal_summary
from lattice_opt.outputs.printing.departures import Departures
from lattice_opt.outputs.printing.part import write_part

COLUMN = {
    "lattice": {"cells": ["K"], "sites": [1, 1], "layers": 1, "cell_size": "10 mm", "strut_radius": "0.1 mm"},
    "cells": {"K": "column"},
    "material": {"youngs_modulus": "2 GPa", "density": "1 g/cm^3", "yield_stress": "40 MPa"},
}
SEARCHED = COLUMN | {
    "lattice": COLUMN["lattice"] | {"cells": ["K", "L"]},
    "cells": {"K": "cubic", "L": "bccz"},
    "search": {"initial": 2, "budget": 2},
}
PULL = {"supports": [{"at": "z-"}], "forces": [{"at": "z+", "force": [0, 0, "1 N"]}]}


def rows(part):
    return [" ".join(line.split()) for line in str(part).splitlines()[1:]]


@pytest.mark.parametrize("scale", [1, 3])
def test_the_file_is_as_drawn_and_the_offset_does_not_scale(printed, tmp_path, scale):
    options = {"using": COLUMN, "radius_offset": "-0.04 mm", "scale": scale}
    result = printed("face:K", **options)
    (beams,) = lattice_opt.export("face:K", tmp_path / "a.3mf", beams=True, **options)
    length = 10e-3 * scale
    drawn = 0.1e-3 * scale
    radius = drawn - 0.04e-3

    def volume(radius):
        return math.pi * radius**2 * (length + 4 / 3 * radius)

    assert result.mesh.volume * 1e-9 == pytest.approx(volume(drawn), rel=2e-3)
    for part in (result.part, beams):
        assert part.thinnest_strut == pytest.approx(2 * drawn)
        assert part.mass == pytest.approx(1000 * volume(radius), rel=4e-3)
        assert part.to_dict()["pc_N"] == pytest.approx(math.pi**3 * 2e9 * radius**4 / length**2, rel=0.01)
        # Between rough platens it is a mechanism, at any scale.
        assert part.bare.load == 0


def test_a_scale_at_which_the_offset_leaves_nothing_is_refused(tmp_path):
    with pytest.raises(lattice_opt.InputError, match="leaves nothing"):
        lattice_opt.export("face:K", tmp_path / "a.stl", using=COLUMN, radius_offset="-0.04 mm", scale=0.3)


@pytest.mark.slow
def test_a_cases_goal_comes_first_and_nothing_speaks_of_platens(tmp_path):
    goal = {"minimize": ["mass"], "require": {"safety_factor": {"min": 2}}}
    lattice_opt.run(SEARCHED | {"cases": {"pull": PULL}, "goal": goal}, tmp_path / "run", workers=1)
    (part,) = lattice_opt.export(tmp_path / "run", tmp_path / "a.stl")
    safety = lattice_opt.evaluate(tmp_path / "run").values["safety_factor"]
    assert rows(part)[0].startswith("lowest mass")
    assert rows(part)[1] == f"safety factor ≥ 2 {safety:.4g}, met with {50 * safety - 100:.3g}% to spare"
    assert part.to_dict()["goal_values"]["safety_factor"] == pytest.approx(safety)
    assert "pc_N" in part.to_dict()
    assert not [word for word in ("Pc", "platens", "bare load") if word in str(part) + str(part.warnings)]

    (scaled,) = lattice_opt.export(tmp_path / "run", tmp_path / "a.stl", scale=2)
    assert rows(scaled)[1] == f"{rows(part)[1]} (for scale 1)"
    assert scaled.to_dict()["goal_values"] == {"mass_kg": pytest.approx(8 * part.mass, rel=1e-4)}


@pytest.mark.parametrize(
    ("name", "value", "row"),
    [
        ("absorbed_energy", 2e6, "highest absorbed energy 2 MJ/m³ (16 J; scaled)"),
        ("plateau_stress", 1e6, "highest plateau stress 1 MPa (400 N; scaled)"),
        ("usable_energy", 3, "highest usable energy 3 J (for scale 1)"),
        ("pc", 2, "highest buckling load Pc 8 N (scaled, from 2 N at scale 1)"),
    ],
)
def test_a_scaled_goal_says_what_it_amounts_to(tmp_path, name, value, row):
    specimen = resolve("face:K", {"using": COLUMN}).specimen
    settings = ExportSettings(scale=2, sides=6)
    goal = Goal((Objective(COMPUTED[name], "max"),))
    written = write_part(specimen, tmp_path / "a.stl", settings)
    part = goal_summary(Departures(specimen, settings, goal, {name: value}, written, setup=Setup()), {})
    assert rows(part)[0] == row
    gauge = "a footprint of 400 mm², and strains to a height of 20 mm"
    assert (gauge in str(part)) == (name in ("absorbed_energy", "plateau_stress"))
    assert ("bare load" in str(part)) == (name == "pc")
