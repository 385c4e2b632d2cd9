"""The paper's words are for the paper's campaign. Someone who designs a pad does not meet them."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from lattice_opt.api.targets import resolve
from lattice_opt.config.loading import load_design_file, parse_design_file
from lattice_opt.outputs.pictures.structure import structure_scene
from lattice_opt.outputs.summary import summary_text

DESIGNS = Path(__file__).parents[2] / "designs"
# Made-up trials have no weakest or strongest print, so a tolerance would leave none of them feasible.
FILES = {
    path.stem: re.sub(r"\[tolerance\].*?\n\n", "", load_design_file(path).text, flags=re.S)
    for path in DESIGNS.glob("*.toml")
} | {
    "pad of the default cells": 'goal = { minimize = "mass", require = { pc = { min = "1 uN" } } }\n'
    'material.density = "1180 kg/m3"',
    "low Pc from other cells": 'lattice.cells = ["A", "K"]\ncells.K = "kelvin"\ngoal.minimize = "pc"',
}
PAPERS = ("min_buckling", "keep_stiffness", "trade_off")


def papers_words(text):
    return set(re.findall("unblemished|defect|hedgemo", text.lower()))


@pytest.fixture(params=FILES)
def name(request):
    return request.param


@pytest.fixture
def campaign(made_up, name):
    goal = parse_design_file(FILES[name]).goal
    limits = {need.quantity.name: need.limit for need in goal.requirements}
    return made_up(
        FILES[name], lambda trial: {each.name: trial.number for each in goal.quantities} | limits, 6
    )


def test_the_summary_names_the_lattice_that_it_compares_with(campaign, name, tmp_path):
    summary = summary_text(replace(campaign, folder=tmp_path))
    assert papers_words(summary) == ({"unblemished"} if name in PAPERS else set())
    assert ("reference lattice" in summary) == (name not in PAPERS)


@pytest.mark.needs("chromium")
def test_the_report_has_the_papers_words_only_for_its_campaigns(campaign, name, open_report):
    page = open_report(campaign)
    page.click("th[data-design='reference']")
    top = " ".join(page.inner_text(part) for part in ("header", "#viewer", "#result"))
    assert papers_words(top) == ({"unblemished", "defect", "hedgemo"} if name in PAPERS else set())
    assert page.locator("#displays [aria-pressed='true']:visible").count() == 1


def test_another_kind_of_cell_is_not_drawn_as_a_damaged_octet():
    # fccz holds two thirds of the octet's struts.
    specimen = resolve("face:AF", {"cell": {"F": "fccz"}, "layers": 1}).specimen
    scene = structure_scene(specimen, "")
    assert not re.search("intact|missing", " ".join(scene.notes))
    assert not any(tubes.faint for tubes in scene.tubes)
