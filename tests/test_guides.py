"""Runs every command of each guide as it stands, but for a smaller search."""

import json
import re
import shlex
from pathlib import Path

import pytest

import lattice_opt

DOCS = Path(__file__).parent.parent / "docs"
FEW_TRIALS = {r"initial = \d+": "initial = 8", r"budget = \d+": "budget = 10"}
TWO_CELLS = {
    r"size = \[.*\]": 'size = ["10 mm", "10 mm", "20 mm"]',
    r"sites = \[.*\]": "sites = [1, 1]",
    r"layers = \[.*\]": "layers = 2",
    r"\"900 N\"": '"100 N"',
    r"budget = \d+": "budget = 3",
}
LIGHT_DROP = {
    r"size = \[.*\]": 'size = ["12 mm", "12 mm", "22 mm"]',
    r"sites = \[.*\]": "sites = [1, 1]",
    r"layers = \[.*\]": "layers = 2",
    r"\"0.76 m\"": '"2 cm"',
    r"\"60 g\"": '"600 g"',
    r"initial = \d+": "initial = 2",
    r"budget = \d+": "budget = 2",
}
# A plateau of 100 N, which densifies at 12 mm.
CURVE = "Displacement (mm),Force (N)\n" + "".join(
    f"{step / 10},{min(20 * step, 100) + 50 * max(step - 120, 0)}\n" for step in range(160)
)


@pytest.fixture
def follow(cli, tmp_path, monkeypatch, may_lack_opengl):
    """Gives what each kind of command printed last."""
    monkeypatch.chdir(tmp_path)

    def run(guide, edits):
        scripts = re.findall(r"^```sh\n(.*?)^```", (DOCS / guide).read_text("utf-8"), re.S | re.M)
        printed = {}
        for line in "".join(scripts).splitlines():
            program, command, *arguments = shlex.split(re.sub(r"T\d{4}", "T0001", line))
            done = cli(command, *arguments)
            assert program == "lattice-opt"
            assert done.status == 0 or (may_lack_opengl and "OpenGL" in done.messages), done.messages
            printed[command] = done.output
            for old, new in edits.items() if command == "init" else ():
                text, count = re.subn(old, new, Path(arguments[0]).read_text("utf-8"))
                assert count == 1, old
                Path(arguments[0]).write_text(text, "utf-8")
        return printed

    return run


def test_the_papers_campaign(follow):
    printed = follow("guide-paper.md", FEW_TRIALS | {"layers = 5": "layers = 1"})
    best = lattice_opt.status("paper").best
    assert best.design in printed["evaluate"]
    assert best.design in printed["compress"]
    assert Path("paper/report.html").exists()


def test_the_pad(follow):
    printed = follow("guide-pad.md", FEW_TRIALS)
    assert lattice_opt.status("pad").best.values["failure_load"] >= 800
    assert "thinnest strut" in printed["export"]
    assert Path("pad.3mf").exists()


def test_the_absorber(follow, tmp_path):
    (tmp_path / "Specimen_RawData_1.csv").write_text(CURVE, "utf-8")
    printed = follow("guide-absorber.md", TWO_CELLS)
    best = lattice_opt.status("liner").best_trial
    assert Path(f"prints/liner-T{best.number:04}.stl").exists()
    first = lattice_opt.evaluate("liner", trial=1).values
    plateau = float(re.search(r"plateau stress\s+([\d.]+) MPa", printed["tell"])[1])
    assert 1e6 * plateau == pytest.approx(100 / (first["pc"] / first["critical_stress"]), rel=0.005)


def test_the_drop(follow):
    printed = follow("guide-drop.md", LIGHT_DROP)
    best = lattice_opt.status("corner").best
    dropped = json.loads(Path("dropped/drop.json").read_text("utf-8"))
    assert dropped["peak_acceleration_m_per_s2"] == best.values["peak_acceleration"]
    assert "static stress" in printed["drop"]
    assert Path("corner.3mf").exists()
