import json
import signal

import numpy as np
import pandas as pd
import pint
import pytest

import lattice_opt
from lattice_opt import InputError, JobError, sweep


def test_rows_follow_the_combinations_and_the_theory():
    radii = np.array([0.05, 0.1]) * pint.UnitRegistry().mm
    vary = {"strut_radius": radii, "youngs_modulus": ["1 GPa", "2 GPa"]}
    table = sweep("face:K", vary, cell={"K": "cubic"}, cell_size="10 mm", layers=1)
    assert list(table.strut_radius_m) == [5e-5, 5e-5, 1e-4, 1e-4]
    assert list(table.youngs_modulus) == ["1 GPa", "2 GPa"] * 2
    # Four clamped posts: 4 × 4π²EI/L², less up to 0.3% for shear.
    euler = 16 * np.pi**2 * table.youngs_modulus_Pa * np.pi * table.strut_radius_m**4 / 4 / 0.01**2
    assert list(table.pc_N) == pytest.approx(list(euler), rel=4e-3)


def test_workers_give_the_same_table_with_its_failed_rows(campaign, tmp_path):
    designs, vary = [campaign.best, "=face:A"], {"layers": [0, 1], "joints": ["points", "solid"]}
    table = sweep(designs, vary, workers=2, out=tmp_path / "table.csv")
    pd.testing.assert_frame_equal(table, sweep(designs, vary))
    assert list(table.status) == ["failed"] * 2 + ["ok"] * 2 + ["failed"] * 4
    assert table.reason[0].startswith("`layers`: ")
    assert table.failure_load_N[2] == pytest.approx(
        lattice_opt.evaluate(campaign.best, layers=1).values["failure_load"], rel=1e-9
    )
    written = pd.read_csv(tmp_path / "table.csv")
    assert (list(written), list(written.joints)) == (list(table), ["points", "solid"] * 4)
    assert written.design[4] == "'=face:A"


def test_the_other_analyses_are_swept_too():
    pressed = sweep("face:A", {"strain": [0.001, 0.002, 2]}, analysis="compress", layers=1)
    assert pressed.u_f_J_per_m3[1] / pressed.u_f_J_per_m3[0] == pytest.approx(4, rel=0.01)
    assert "`strain`: this must be less than 1" in pressed.reason[2]
    moduli = sweep("face:A", {"youngs_modulus": ["1 GPa", "3 GPa"]}, analysis="homogenize").youngs_moduli_Pa_z
    assert moduli[1] / moduli[0] == pytest.approx(3)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"layer": [1]}, {}, "did you mean 'layers'"),
        ({"layers": 2}, {}, "needs a list of values"),
        ({"layers": [1]}, {"layers": 2}, "both varied and fixed"),
        ({"strain": [0.1]}, {}, "only with the analysis 'compress'"),
        ({"layers": [1, 2]}, {"cell_size": 3}, "`cell_size`: 3 has no unit"),
        ({"layers": range(1, 200), "friction": range(100)}, {}, "19,900 rows"),
        ({}, {"out": "table.xlsx"}, "must end in .csv"),
    ],
)
def test_a_sweep_that_cannot_start_is_refused(vary, options, message):
    with pytest.raises(InputError, match=message):
        sweep("face:A", vary, **options)


def test_a_sweep_with_no_result_is_an_error():
    with pytest.raises(JobError, match="every row failed"):
        sweep("face:A", {"strain": [2, 3]}, analysis="compress")


def test_an_interrupted_sweep_keeps_its_finished_rows(tmp_path, monkeypatch):
    evaluate = lattice_opt.evaluate

    def until_two_layers(design):
        if design.layers == 2:
            raise KeyboardInterrupt
        return evaluate(design)

    monkeypatch.setattr(lattice_opt, "evaluate", until_two_layers)
    with pytest.raises(KeyboardInterrupt):
        sweep("face:A", {"layers": [1, 2]}, out=tmp_path / "table.csv")
    assert list(pd.read_csv(tmp_path / "table.csv").status) == ["ok", "pending"]


def test_a_worker_that_dies_costs_only_its_row():
    class Fatal:
        def __reduce__(self):
            return signal.raise_signal, (signal.SIGTERM,)

    table = sweep("face:A", {"seed": [Fatal(), 0]}, analysis="compress", strain=0.001, layers=1, workers=2)
    assert list(table.status) == ["failed", "ok"]
    assert "its worker died" in table.reason[0]


def test_the_command_prints_a_table_and_names_flags(cli):
    arguments = "sweep", "face:K", "--layers", 1, "--vary", "cell=K=cubic,K=octet"
    arguments += "--vary", "strut-radius=0,4um;4"
    printed = cli(*arguments)
    assert printed.status == 0
    assert "24.62 MPa" in printed.output
    assert "Row 2 failed: --strut-radius: 4 has no unit" in printed.output
    rows = [json.loads(line) for line in cli(*arguments, "--json").output.splitlines()]
    assert [(row["cell"], row["struts"]) for row in rows[::2]] == [("K=cubic", 12), ("K=octet", 36)]
    assert cli("sweep", "face:A", "--vary", "layers").status == 2
