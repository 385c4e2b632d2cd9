"""Runs every command of each guide as it stands, but for a smaller search."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import numpy as np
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
    r"\[goal\]": "[compress]\nbest = 1\nrepeats = 0\n\n[goal]",
}
SMALL_HELMET = {
    r'thickness = "25 mm", width = "50 mm"': 'thickness = "25 mm", width = "25 mm"',
    r'cells = \["K", "X"\]': 'cells = ["K"]',
    r'"0.83 kg"': '"0.15 kg"',
    r'"250 g"': '"400 g"',
    r"\[compress\]": "[compress]\nbest = 1\nrepeats = 0",
    r"budget = \d+": "budget = 2",
}
# A plateau of 100 N, which densifies at 12 mm.
CURVE = "Displacement (mm),Force (N)\n" + "".join(
    f"{step / 10},{min(20 * step, 100) + 50 * max(step - 120, 0)}\n" for step in range(160)
)


def blocks(language, guide):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / guide).read_text("utf-8"), re.S | re.M)


def edited(text, edits):
    for old, new in edits.items():
        text, count = re.subn(old, new, text)
        assert count == 1, old
    return text


@pytest.fixture
def follow(cli, tmp_path, monkeypatch, may_lack_opengl):
    """Gives what each kind of command printed last."""
    monkeypatch.chdir(tmp_path)

    def run(guide, edits, command_edits=None):
        printed = {}
        for line in edited("".join(blocks("sh", guide)), command_edits or {}).splitlines():
            program, command, *arguments = shlex.split(re.sub(r"T\d{4}", "T0001", line))
            done = cli(command, *arguments)
            assert program == "lattice-opt"
            assert done.status == 0 or (may_lack_opengl and "OpenGL" in done.messages), done.messages
            printed[command] = done.output
            if command == "init":
                path = Path(arguments[0])
                path.write_text(edited(path.read_text("utf-8"), edits), "utf-8")
        return printed

    return run


@pytest.mark.slow
def test_the_papers_campaign(follow):
    printed = follow("guide-paper.md", FEW_TRIALS | {"layers = 5": "layers = 1"})
    best = lattice_opt.status("paper").best
    assert best.design in printed["compress"]
    assert Path("paper/report.html").exists()


@pytest.mark.slow
def test_the_absorber(follow, tmp_path):
    (tmp_path / "Specimen_RawData_1.csv").write_text(CURVE, "utf-8")
    printed = follow("guide-absorber.md", TWO_CELLS)
    best = lattice_opt.status("liner").best_trial
    assert Path(f"prints/liner-T{best.number:04}.stl").exists()
    first = lattice_opt.evaluate("liner", trial=1).values
    plateau = float(re.search(r"plateau stress\s+([\d.]+) MPa", printed["tell"])[1])
    assert 1e6 * plateau == pytest.approx(100 / (first["pc"] / first["critical_stress"]), rel=0.005)
    assert "yield_stress" in tomllib.loads(Path("fitted.toml").read_text("utf-8"))["material"]


@pytest.mark.slow
def test_the_target_curve(tmp_path):
    path = tmp_path / "target.toml"
    lattice_opt.init(path, starter="energy_absorber")
    (tables,) = blocks("toml", "guide-absorber.md")
    # The part has a ninth of the starter's footprint.
    tables = tables.replace("500 N", "55 N").replace("800 N", "90 N")
    design_file = tomllib.loads(edited(path.read_text("utf-8"), TWO_CELLS)) | tomllib.loads(tables)
    design_file["compress"] |= {"best": 1, "repeats": 0}
    best = lattice_opt.run(design_file, tmp_path / "target", workers=0).best
    curve = lattice_opt.compress(best, merit=False).result
    strains = np.linspace(0.1, 0.5, 401)
    misses = np.interp(strains, curve.strain, curve.load) / np.linspace(55, 90, 401) - 1
    assert best.values["curve_error"] == pytest.approx(np.sqrt(np.mean(misses**2)), rel=0.02)


@pytest.mark.slow
def test_the_helmet(follow):
    (text,) = blocks("toml", "guide-helmet.md")
    Path("helmet.toml").write_text(edited(text, SMALL_HELMET), "utf-8")
    # The measured curve is that of a thinner and weaker print, with other bows.
    thinner = {"radius_offset": "-0.04 mm", "youngs_modulus": "1400 MPa", "yield_stress": "22 MPa"}
    pad = lattice_opt.evaluate("face:K", using="helmet.toml", strut_radius="0.8 mm", **thinner)
    curve = lattice_opt.compress(pad, strain=0.5, seed=7, merit=False).result
    rows = [f"{25 * strain},{load}" for strain, load in zip(curve.strain, curve.load, strict=True)]
    Path("test.csv").write_text("\n".join(["Displacement (mm),Force (N)", *rows]), "utf-8")

    follow("guide-helmet.md", {}, {r"--weighed \S+": f"--weighed {1000 * pad.values['mass']:.3f}g"})
    best = lattice_opt.status("helmet").best
    specimen = lattice_opt.evaluate(best).specimen
    assert specimen.youngs_modulus == pytest.approx(1400e6, rel=0.1)
    assert specimen.lattice.radii - specimen.drawn.radii == pytest.approx(-0.04e-3, rel=0.1)
    assert best.values["peak_acceleration"] <= 400 * 9.81
    assert Path("pad.3mf").exists()


@pytest.mark.slow
def test_the_drop(follow):
    printed = follow("guide-drop.md", LIGHT_DROP)
    best = lattice_opt.status("corner").best
    dropped = json.loads(Path("dropped/drop.json").read_text("utf-8"))
    assert dropped["peak_acceleration_m_per_s2"] == best.values["peak_acceleration"]
    assert "static stress" in printed["drop"]
    assert Path("corner.3mf").exists()
