"""Sheets and tables of a campaign that searches sizes, and a radius for each family of struts."""

import csv

import pytest

import lattice_opt
from lattice_opt.campaign.lab.sheet_reading import read_rows
from lattice_opt.config.loading import parse_design_file

FILE = """
cells.Z = "bccz"
measured.energy = "mJ"
goal.maximize = "energy"
search = { initial = 2, budget = 4, batch = 2, screening = false }
[lattice]
sites = [1, 1]
layers = 2
cells = ["Z"]
connection = "face"
strut_radius = { min = "0.3 mm", max = "0.6 mm", per = ["family", "layer"] }
"""
CELL = 'cell_size = ["8 mm", "10 mm"]\ncell_aspect = { min = 1, max = 2 }'
BOX = 'size = ["10 mm", "10 mm", { min = "15 mm", max = "30 mm" }]'


@pytest.mark.parametrize(("sizes", "column"), [(CELL, "cell_aspect"), (BOX, "part_height_m")])
@pytest.mark.slow
def test_a_sheet_comes_back_to_the_trials_that_it_was_written_for(tmp_path, sizes, column):
    (tmp_path / "lab.toml").write_text(FILE + sizes)
    lattice_opt.run(tmp_path / "lab.toml", tmp_path, workers=0)
    path = lattice_opt.ask(tmp_path).path
    header, *rows = csv.reader(path.read_text().splitlines())

    def tell():
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([header, *rows])
        lattice_opt.tell(tmp_path, path)

    for row in rows:
        row[header.index("energy (mJ)")] = "5"
    # This row is matched by its dimensions alone.
    rows[1][0] = "unnamed"
    tell()
    campaign = lattice_opt.status(tmp_path)
    assert [trial.status for trial in campaign.trials] == ["ok", "ok"]
    specimens = [campaign.specimen(trial) for trial in campaign.trials]
    expected = [
        each.part_size[2] if each.part_size else each.lattice.height / 2 / each.cell_size
        for each in specimens
    ]
    assert campaign.to_dataframe()[column].tolist() == pytest.approx(expected)

    place = header.index("strut_radius (um)") - 1
    rows[0][place] = str(1.02 * float(rows[0][place]))
    with pytest.raises(
        lattice_opt.InputError, match=f"column '{column.removesuffix('_m')}': T0001 was asked"
    ):
        tell()


def candidate_in(size="10", aspect="1.5", radius="400"):
    text = "specimen;design;Cell size (MM);cell_aspect;strut_radius (um);energy\n"
    rows, _ = read_rows(f"{text}a;face:Z;{size};{aspect};{radius};5", parse_design_file(FILE + CELL))
    return rows[0].candidate


def test_one_lattice_is_one_candidate_however_its_row_is_written():
    assert (candidate_in().cell_size, candidate_in().cell_aspect) == (0.01, 1.5)
    assert candidate_in("1,0001 cm", "1,5", "sloping:0,4,upright:0,4 mm") == candidate_in()
    assert candidate_in(radius="400/500") == candidate_in(radius="400/flat:300,sloping:500,upright:500")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"size": ""}, "searches the cell size, so each row must give it"),
        ({"size": "9"}, "does not search the cell size 9 mm$"),
        ({"aspect": "150"}, "too far outside"),
        ({"radius": "sloping:400"}, "upright struts"),
        ({"radius": "Z=400"}, "a radius for each cell"),
    ],
)
def test_faults_in_a_row_are_named(cells, words):
    with pytest.raises(lattice_opt.InputError, match=words):
        candidate_in(**cells)
