"""Input that could be taken for something else."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pint
import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.cli.options import varied_options
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.units import parse_quantity


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("strut-radius=0,4mm,0,45mm", ["0.4mm", "0.45mm"]),
        ("strut-radius=0,4/0,5mm", ["0.4/0.5mm"]),
        ("strut-radius=0,4mm;1,2mm", ["0,4mm", "1,2mm"]),
        ("cell-size=10mm,20mm", ["10mm", "20mm"]),
        ("layers=1,2,10", ["1", "2", "10"]),
        ("friction=0,0.3", ["0", "0.3"]),
    ],
)
def test_a_sweep_tells_decimal_commas_from_separators(given, values, capsys):
    assert list(varied_options((given,)).values()) == [values]
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    "given", ["cell-size=1,5mm", "youngs-modulus=1,7GPa,2GPa", "friction=0,3,0,5", "strain=0,05"]
)
def test_a_sweep_refuses_commas_that_could_be_either(given):
    with pytest.raises(InputError, match="semicolons"):
        varied_options((given,))


def test_a_sweep_says_how_it_read_bare_whole_numbers(capsys):
    assert varied_options(("friction=0,3",)) == {"friction": ["0", "3"]}
    assert "is read as 2 values" in capsys.readouterr().err


def test_a_sweep_takes_no_workers_and_a_series_of_quantities():
    micrometre = pint.UnitRegistry().um
    radii = pd.Series([0.2 * micrometre, 0.3 * micrometre], dtype=object)
    table = lattice_opt.sweep("face:A", {"strut_radius": radii}, layers=1, workers=0, progress=False)
    assert table.strut_radius_m.tolist() == [2e-7, 3e-7]


@pytest.mark.parametrize("unit", ["points", "pts", "pcs", "units", "pins"])
def test_a_word_for_a_score_is_no_physical_unit(unit):
    text = f'measured.score = "{unit}"\ngoal = {{ maximize = "score", require.score.min = "7 {unit}" }}'
    goal = parse_design_file(text).goal
    assert (goal.requirements[0].limit, goal.quantities[0].column) == (7, f"score_{unit}")
    with pytest.raises(InputError, match="not the unit"):
        parse_quantity("7 mm", unit)


def test_scores_that_an_earlier_record_kept_as_lengths_come_back(tmp_path):
    record = shutil.copy(
        Path(__file__).parents[1] / "records/format-2-lab.sqlite", tmp_path / "campaign.sqlite"
    )
    with closing(sqlite3.connect(record)) as connection, connection:
        connection.execute("""UPDATE settings SET design_file = replace(design_file, '"MPa"', '"points"')""")
        connection.execute(
            "UPDATE measurements SET measured = ?", (json.dumps({"plateau_stress": 7 * 0.0254 / 72}),)
        )
    assert lattice_opt.status(tmp_path).trial(1).values["plateau_stress"] == 7


def test_a_code_with_a_stray_character_is_told_of_that_character():
    with pytest.raises(InputError, match=r"row 2 has '\.'"):
        lattice_opt.evaluate("face:AAA-A..")
    with pytest.raises(InputError, match="no such folder"):
        lattice_opt.evaluate(r"C:\runs\first")


def test_a_negative_flag_is_a_keyword_and_a_misspelt_one_is_matched():
    assert lattice_opt.compress("face:D", layers=1, strain=0.001, no_merit=True).merit is None
    assert not lattice_opt.evaluate(
        "face:D", layers=1, using={"load": {"sway": True}}, no_sway=True
    ).specimen.sway
    with pytest.raises(InputError, match="did you mean 'merit'"):
        lattice_opt.compress("face:D", merrit=False)
    with pytest.raises(InputError, match="merit or no_merit"):
        lattice_opt.compress("face:D", merit=True, no_merit=True)


def test_presets_have_their_sources_weaker_build_direction():
    """UltiMaker's upright PLA bar has 3,071 MPa and breaks at 33.1 MPa. Shapeways' TPU stretches 90%."""
    presets = lattice_opt.materials()
    assert (presets["PLA"].values["youngs_modulus"], presets["PLA"].values["yield_stress"]) == (
        3071e6,
        33.1e6,
    )
    assert presets["TPU"].values["failure_strain"] == 0.9
