"""Runs every command of the scaffold's guide, with the coupon standing in for the whole part."""

import re
from pathlib import Path

import pytest

import lattice_opt
from tests.test_guides import DOCS, follow  # noqa: F401

GUIDE = "guide-scaffold.md"


@pytest.mark.slow
def test_the_scaffold(follow):  # noqa: F811
    pytest.importorskip("gmsh")
    coupon = re.search(r"`(shape = .*?)`", (DOCS / GUIDE).read_text("utf-8"))[1]
    # So small a part is nearly all surface, which makes it denser and stiffer.
    edits = {
        r"shape = .*": coupon,
        r"layers = 12": "layers = 2",
        r"stiffness = .*": 'stiffness = { min = "1 GPa" }',
        r"min = 0.65": "min = 0.5",
    }
    printed = follow(GUIDE, edits)
    campaign = lattice_opt.status("scaffold")
    assert all(map(campaign.is_feasible, campaign.trials))
    assert Path("scaffold/best.stl").exists()
    assert "beams ÷ solid" in printed["verify"]
