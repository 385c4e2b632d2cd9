"""Runs every command of the bracket's guide as it stands, but for one trial with no pruning."""

import re
import shlex
from pathlib import Path

import pytest

import lattice_opt

GUIDE = Path(__file__).parents[2] / "docs" / "guide-bracket.md"
ONE_TRIAL = {r"cells = \[.*\]": 'cells = ["A"]', r"cell_size = .*": 'cell_size = "14 mm"', "prune = true": ""}


@pytest.mark.slow
def test_the_bracket(cli, tmp_path, monkeypatch, may_lack_opengl):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for line in "".join(re.findall(r"^```sh\n(.*?)^```", GUIDE.read_text("utf-8"), re.S | re.M)).splitlines():
        _, command, *arguments = shlex.split(line)
        done = cli(command, *arguments)
        assert done.status == 0 or (may_lack_opengl and "OpenGL" in done.messages), done.messages
        printed += done.output
        for old, new in ONE_TRIAL.items() if command == "init" else ():
            text, count = re.subn(old, new, Path("bracket.toml").read_text("utf-8"))
            assert count == 1, old
            Path("bracket.toml").write_text(text, "utf-8")
    campaign = lattice_opt.status("bracket")
    best = campaign.best
    assert best.values["safety_factor"] >= 2
    # A strut at a boss has the largest radius here, so one factor on all radii cannot mend a small miss.
    assert best.values["mass"] < campaign.reference_values["mass"] / 2
    assert "strut by strut" in printed
    assert Path("bracket.3mf").exists()
