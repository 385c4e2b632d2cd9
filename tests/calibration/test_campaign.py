import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.api.calibration_input import from_campaign

LAB = """
[measured]
score = ""
weight = "g"

[goal]
maximize = ["score"]
"""
SHEET = """specimen,design,strut_radius (mm),score,weight (g)
thin,face:K,0.4,1,
thick,face:K,0.9,2,
third,face:X,0.6,3,{}
"""


@pytest.fixture
def lab(design, tmp_path, monkeypatch):
    """Makes a campaign of three specimens. Its report is not what is tested, and takes seconds."""
    monkeypatch.setattr("lattice_opt.api.lab.report", lattice_opt.status)

    def make(weight=""):
        design.write_text(design.read_text().replace('"0.6 mm"', '{ min = "0.4 mm", max = "0.9 mm" }') + LAB)
        lattice_opt.run(design, tmp_path / "lab")
        (tmp_path / "sheet.csv").write_text(SHEET.format(weight))
        return lattice_opt.tell(tmp_path / "lab", tmp_path / "sheet.csv").campaign

    return make


def tell(campaign, name, curve, **flags):
    lattice_opt.tell(campaign, specimen=name, curve=curve, skip_simulation=True, **flags)


@pytest.mark.slow
def test_two_radii_tell_the_offset_and_the_machine_with_no_weight(lab, printed, tested, tmp_path):
    campaign = lab()
    thin, thick = (printed(campaign.specimen(trial)) for trial in campaign.trials[:2])
    machine = 2 * thick.buckling.spring_constant
    tell(campaign, "thin", tested(thin, stiffness=machine))
    tell(campaign, "thick", tested(thick, stiffness=machine))
    fit = lattice_opt.calibrate(campaign, out=tmp_path / "fitted.toml")
    assert fit.warnings == ()
    true = {
        "youngs_modulus": 1.6e9,
        "yield_stress": 28e6,
        "radius_offset": -50e-6,
        "machine_stiffness": machine,
    }
    assert {key: fit.constants[key].value for key in true} == pytest.approx(true, rel=0.12)
    assert 'strut_radius = { min = "0.4 mm", max = "0.9 mm" }' in (tmp_path / "fitted.toml").read_text()


@pytest.mark.slow
def test_the_weights_and_scales_that_were_told_are_used(lab, printed, tested):
    campaign = lab(weight=0.07)
    with pytest.raises(InputError, match="no curve was told"):
        lattice_opt.calibrate(campaign)
    thin, thick = (printed(campaign.specimen(trial)) for trial in campaign.trials[:2])
    tell(campaign, "thin", tested(thin, strain=0.9))
    tell(campaign, "thick", tested(thick.scaled(2), strain=0.8), scale=2, mass="1.5 g")
    gathered = from_campaign(campaign.folder, [], {})
    assert [test.specimen.cell_size for test in gathered.tests] == [0.01, 0.02]
    assert [each.mass for each in gathered.weighings] == pytest.approx([1.5e-3, 0.07e-3])
    assert from_campaign(campaign.folder, ["THIN=0.04 g"], {}).weighings[-1].mass == 0.04e-3
    for weight, complaint in (("1 g", "say whose weight"), ("thn=1 g", "did you mean 'thin'")):
        with pytest.raises(InputError, match=complaint):
            lattice_opt.calibrate(campaign, weighed=weight)
    with pytest.raises(InputError, match="their own cells and dimensions"):
        lattice_opt.calibrate(campaign, layers=2)
