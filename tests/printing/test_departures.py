"""A summary is true of its file: the figures are those of the cut or plated part, or a warning says not."""

import math
import re

import pytest
import trimesh

import lattice_opt
from lattice_opt.outputs.best_part import best_part_dict
from lattice_opt.outputs.summary import summary_dict, summary_text

RADIUS, SIDE, MODULUS, DENSITY = 0.5e-3, 10e-3, 2e9, 1000
EULER = math.pi**2 * MODULUS * (math.pi * RADIUS**4 / 4) / SIDE**2
FORMATS = [("stl", {}), ("3mf", {"beams": True})]


def design(platens="rough", sway=False, goal=None, export=None, **lattice):
    lengths = {} if "size" in lattice else {"cell_size": "10 mm"}
    plan = {"sites": [1, 1], "layers": 1, "cells": ["U"], "connection": "face", "strut_radius": "0.5 mm"}
    return {
        "lattice": plan | lengths | lattice,
        "cells": {"U": "cubic", "I": "column", "X": "bcc"},
        "material": {"youngs_modulus": "2 GPa", "density": "1 g/cm^3"},
        "load": {"platens": platens, "sway": sway},
        "goal": goal or {"minimize": ["mass"]},
        "export": export or {},
    }


def export(folder, code, using, suffix="stl", **options):
    return lattice_opt.export(code, folder / f"part.{suffix}", using=using, **options)[0]


def kinds(result):
    return [caution.kind for caution in result.cautions if caution.kind != "few_read_beams"]


@pytest.mark.parametrize(("suffix", "options"), FORMATS)
def test_a_flat_foot_halves_the_thinnest_strut_and_voids_the_loads(tmp_path, suffix, options):
    using = design(sway=True, goal={"minimize": ["mass"], "require": {"pc": {"min": "1 N"}}})
    part = export(tmp_path, "face:U", using, suffix, flat_foot=True, **options)
    assert part.thinnest_strut == pytest.approx(RADIUS)
    assert kinds(part) == ["foot_cuts_struts", "unchecked_as_printed"]
    assert part.cautions[0].figures == {"count": 4}
    assert part.to_dict()["loads_hold"] is False
    assert "does not hold for this file" in str(part)


def test_a_flat_foot_that_cuts_only_tips_keeps_the_loads(tmp_path):
    part = export(tmp_path, "face:X", design(), flat_foot=True)
    assert part.thinnest_strut == pytest.approx(2 * RADIUS)
    assert part.loads_hold
    assert not part.cautions


@pytest.mark.parametrize(
    ("using", "options"),
    [
        (design("bonded"), {"base_plate": True, "plate_thickness": "0.2 mm"}),
        (design("bonded", plates="0.2 mm"), {}),
        (design(base_plate="0.2 mm"), {}),
    ],
)
def test_a_thin_plate_cuts_the_struts_in_it(tmp_path, using, options):
    part = export(tmp_path, "face:U", using, **options)
    assert part.thinnest_strut == pytest.approx(RADIUS + 0.2e-3)
    assert kinds(part) == ["plate_too_thin"]
    assert not part.loads_hold


@pytest.mark.parametrize(
    ("using", "options", "holds"),
    [
        (design(), {"base_plate": True}, False),
        (design(base_plate="1 mm"), {"plates": True}, False),
        (design(plates="1 mm"), {}, False),
        (design(base_plate="1 mm"), {"flat_foot": True}, True),
        (design("bonded"), {"plates": True}, True),
    ],
)
def test_a_plate_voids_the_loads_of_joints_that_were_free_to_turn(tmp_path, using, options, holds):
    part = export(tmp_path, "face:I", using, **options)
    assert part.loads_hold == holds
    assert kinds(part) == ["plates_change_supports"] * (not holds)


@pytest.mark.parametrize(("option", "height"), [("flat_foot", 11.5e-3), ("base_plate", 12.5e-3)])
def test_a_size_that_is_not_the_designs_is_named(tmp_path, option, height):
    using = design("bonded", size=["12 mm"] * 3)
    assert not export(tmp_path, "face:X", using, scale=2).cautions
    (caution,) = export(tmp_path, "face:X", using, **{option: True}).cautions
    assert caution.kind == "size_differs"
    assert caution.figures["size"][2] == pytest.approx(height, rel=2e-3)


def test_a_plate_that_breaks_the_limit_on_the_mass_is_named(tmp_path):
    using = design("bonded", goal={"maximize": ["stiffness"], "require": {"mass": {"max": "0.05 g"}}})
    (caution,) = export(tmp_path, "face:I", using, base_plate=True).cautions
    volume = 11.5e-3**2 * 1e-3 + math.pi * RADIUS**2 * (SIDE + 2 / 3 * RADIUS)
    assert caution.kind == "missed_as_printed"
    assert caution.figures["value"] == pytest.approx(DENSITY * volume, rel=1e-3)


def test_a_base_plate_is_in_the_mass_and_scales(tmp_path):
    using = design(base_plate="2 mm")
    mass = DENSITY * (11.5e-3**2 * 2e-3 + math.pi * RADIUS**2 * (SIDE + 2 / 3 * RADIUS))
    figures = lattice_opt.evaluate("face:I", using=using).to_dict()
    assert figures["mass_kg"] == pytest.approx(mass, rel=1e-4)
    assert figures["base_plate_m"] == 2e-3
    assert "base plate bonds" in figures["assumptions"][0]
    part = export(tmp_path, "face:I", using, scale=2)
    assert part.mass == pytest.approx(8 * mass, rel=1e-3)
    assert part.size == pytest.approx((23e-3, 23e-3, 25e-3), rel=1e-3)


@pytest.mark.parametrize("radius", ["0.5 mm", "0.4mm/0.7mm", "0.7mm/0.4mm"])
def test_a_base_plate_lies_inside_the_size(tmp_path, radius):
    using = design(base_plate="1 mm", size=["12 mm", "14 mm", "20 mm"], layers=2)
    part = export(tmp_path, "face:U", using, strut_radius=radius)
    assert trimesh.load_mesh(part.path).extents == pytest.approx([12, 14, 20], abs=0.02)
    assert not part.cautions


@pytest.mark.parametrize(("platens", "sway", "factor"), [("rough", False, 2.0457), ("smooth", False, 0.25)])
def test_a_base_plate_clamps_a_column_whatever_the_platens(platens, sway, factor):
    using = design(platens, sway, base_plate="1 mm", strut_radius="0.05 mm")
    pc = lattice_opt.evaluate("face:I", using=using).values["pc"]
    assert pc == pytest.approx(factor * EULER / 1e4, rel=3e-3)


@pytest.mark.parametrize(("lattice", "options"), [({"base_plate": "1 mm"}, {}), ({}, {"base_plate": True})])
def test_the_bare_load_on_a_base_plate_is_a_cantilevers(tmp_path, lattice, options):
    part = export(tmp_path, "face:I", design("bonded", **lattice), **options)
    assert part.bare.load == pytest.approx(EULER / 4, rel=1e-2)


def test_a_campaign_says_how_best_stl_departs(tmp_path):
    using = design(export={"flat_foot": True}, size=["12 mm"] * 3)
    campaign = lattice_opt.run(using, tmp_path / "run", budget=1)
    mesh = trimesh.load_mesh(tmp_path / "run" / "best.stl")
    figures = best_part_dict(campaign)
    assert figures["mass_kg"] == pytest.approx(DENSITY * mesh.volume * 1e-9, rel=1e-2)
    assert figures["size_m"] == pytest.approx(mesh.extents / 1000, rel=3e-3)
    assert figures["thinnest_strut_m"] == pytest.approx(RADIUS)
    assert not figures["loads_hold"]
    text = summary_text(campaign)
    assert "no longer hold" in text
    assert "lattice.size" in text
    assert "no longer hold" in (tmp_path / "run" / "report.html").read_text("utf-8")
    assert any("no longer hold" in warning for warning in summary_dict(campaign)["warnings"])


def test_a_campaign_on_a_base_plate_tries_a_stack_both_ways_up(tmp_path):
    using = design(base_plate="1 mm", layers=2, cells=["U", "X"], arrangement="layers")
    campaign = lattice_opt.run(using | {"goal": {"maximize": "pc"}}, tmp_path / "run", budget=4)
    assert len({str(trial.candidate.design) for trial in campaign.trials}) == 4
    assert "base plate bonds" in summary_dict(campaign)["assumptions"][0]
    assert "base plate bonds" in (tmp_path / "run" / "report.html").read_text("utf-8")


def test_ask_says_how_its_parts_depart(cli, tmp_path):
    from lattice_opt.config.toml_writing import toml_text

    using = design(export={"flat_foot": True}, goal={"maximize": ["peak"]}) | {"measured": {"peak": "N"}}
    (path := tmp_path / "lab.toml").write_text(toml_text(using))
    assert cli("run", path, "--out", tmp_path / "lab").status == 0
    messages = " ".join(cli("ask", tmp_path / "lab", "--stl").messages.split())
    assert "no longer hold" in messages
    assert "change the part's mass" in messages


@pytest.mark.parametrize(
    ("lattice", "platens", "words"),
    [
        ({"plates": "1 mm"}, "bonded", "plates of 1 mm: the top and bottom joints are held"),
        ({"plates": "1 mm"}, "rough", "plates of 1 mm: the top and bottom joints rest"),
        ({"base_plate": "0.8 mm"}, "rough", "base plate of 800 um: the bottom joints are held"),
    ],
)
def test_a_deck_says_what_it_does_about_plates(tmp_path, lattice, platens, words):
    model = export(tmp_path, "face:U", design(platens, **lattice), "inp")
    deck = model.path.read_text()
    assert "plates_not_modelled" in kinds(model)
    assert words in deck.partition("*MATERIAL")[0]
    assert ("BOTTOM, 1, 6" in deck) == words.endswith("held")


@pytest.mark.parametrize(
    ("options", "height", "modulus", "warns"),
    [
        ({}, 10, 2000, False),
        ({"unit": "m"}, 0.01, 2e9, False),
        ({"unit": "in"}, 10 / 25.4, 290075.5, False),
        ({"scale": 1e-3}, 0.01, 2000, False),
        ({"scale": 1e-5}, 0.1, 2000, False),
        ({"scale": 1e-3, "unit": "m"}, 1e-5, 2e9, True),
    ],
)
def test_a_deck_is_in_a_usual_set_of_units(tmp_path, options, height, modulus, warns):
    using = design(layers=20)
    model = export(tmp_path, "face:I", using, "inp", **options)
    deck = model.path.read_text()
    assert float(re.search(r"^2, \S+, \S+, (\S+)$", deck, re.M)[1]) == pytest.approx(height)
    assert float(re.search(r"ELASTIC\n(\S+),", deck)[1]) == pytest.approx(modulus)
    assert ("deck_unit_unsuitable" in kinds(model)) == warns
