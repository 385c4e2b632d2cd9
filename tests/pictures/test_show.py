"""The show command, and the pixels that it writes."""

import re
import shutil
import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence
from scipy.ndimage import binary_closing

from lattice_opt.api.targets import resolve
from lattice_opt.outputs.pictures.chart import Lead
from lattice_opt.outputs.pictures.saving import save_with_lead
from lattice_opt.outputs.pictures.structure import structure_scene


def test_the_scale_bar_measures_the_lattice(column_picture):
    pixels = np.asarray(Image.open(column_picture).convert("RGB")).astype(int)
    pink = pixels[:, 440, 0] - pixels[:, 440, 1] > 25
    pink = binary_closing(pink, iterations=2)  # The top platen's outline crosses the strut.
    height = np.diff(np.flatnonzero(np.diff(pink))[:2])[0]
    bar = (pixels[:, 600:].max(axis=2) < 70).sum(axis=1).max()
    # The bar is the longest round length within an inch: 5 µm. The strut is 30 µm, and its ball 0.4 µm more.
    assert height / bar == pytest.approx(30.4 / 5, rel=0.02)


def test_a_gif_moves(column_picture, cli, tmp_path):
    shown = cli("show", "face:C", "--layers", 1, "--out", tmp_path / "mode.gif", "--dpi", 50)
    assert (shown.status, shown.output.strip()) == (0, str(tmp_path / "mode.gif"))
    frames = [
        frame.convert("RGB").tobytes() for frame in ImageSequence.Iterator(Image.open(tmp_path / "mode.gif"))
    ]
    assert (len(frames), len(set(frames))) == (16, 9)


def test_a_campaigns_best_stand_side_by_side_with_their_figures(column_picture, campaign, cli, tmp_path):
    assert (
        cli(
            "show", campaign.folder, "--best", 3, "--forces", "--out", tmp_path / "best.svg", "--dpi", 50
        ).status
        == 0
    )
    words = (tmp_path / "best.svg").read_text(encoding="utf-8")
    assert re.findall(r"\w+:[A-D-]{5}", words) == [trial.design for trial in campaign.ranked[:3]]
    assert f"axial forces at Pc = {campaign.best.values['pc'] * 1e6:.4g} µN" in words


def test_hostile_text_is_drawn_as_it_is(column_picture, tmp_path):
    (path := tmp_path / "odd.toml").write_text('cells.K = { name = "$\\\\frac{$\\n<b>", base = "bcc" }')
    specimen = resolve("face:KA", {"using": path, "layers": 1}).specimen
    lead = Lead("$x^$ 100% </svg>\0", "", (), (), ())
    save_with_lead(lambda: ([structure_scene(specimen, "")], lead), tmp_path / "odd.svg")
    words = (tmp_path / "odd.svg").read_text(encoding="utf-8")
    assert "$x^$ 100% &lt;/svg&gt;" in words
    assert "$\\frac{$ &lt;b&gt;" in words


@pytest.mark.skipif(sys.platform != "linux", reason="hides libraries as Linux finds them")
def test_no_opengl_costs_a_campaign_only_its_picture(campaign, cli, tmp_path, monkeypatch):
    folder, empty_libraries = shutil.copytree(campaign.folder, tmp_path / "copy"), tmp_path / "lib"
    empty_libraries.mkdir()
    for name in ("OSMesa.so", "OSMesa.so.6", "OSMesa.so.8", "EGL.so", "EGL.so.1", "GL.so", "GL.so.1"):
        (empty_libraries / f"lib{name}").touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(empty_libraries))
    monkeypatch.delenv("DISPLAY", raising=False)
    reported = cli("report", folder)
    assert reported.status == 0
    assert "apt install libosmesa6" in reported.messages
    made = {path.name for path in folder.iterdir() if path.suffix in (".png", ".stl", ".html", ".csv")}
    assert made == {"best.stl", "report.html", "results.csv"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "from 1 to 12 designs"),
        (("face:A",) * 13, "from 1 to 12 designs"),
        (("face:AX",), "'X'"),
        (("face:A", "--out", "part.stl"), "must end in"),
        (("face:A", "--out", f"{__file__}/a.png"), "test_show.py is not a folder"),
        (("face:A", "--best", 2), "one campaign's folder"),
        (("face:A", "--mode-number", 0), "--mode-number"),
        (("face:A", "--elevation", "nan"), "--elevation"),
        (("face:A", "--dpi", 100), "goes with --out"),
    ],
)
def test_bad_input_is_named(cli, arguments, cause):
    refused = cli("show", *arguments)
    assert refused.status == 2
    assert cause in refused.messages
