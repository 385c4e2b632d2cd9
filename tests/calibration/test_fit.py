import json
from dataclasses import replace

import numpy as np
import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.api.compressing import _curve_table
from lattice_opt.api.targets import resolve
from lattice_opt.campaign.calibration.curve import Curve

TRUE = {"youngs_modulus": 1.6e9, "yield_stress": 28e6, "radius_offset": -50e-6}


def kinds(fit):
    return {each.kind for each in fit.cautions}


def values(fit, *keys):
    return {key: fit.constants[key].value for key in keys or TRUE}


def grams(specimen):
    return f"{1e3 * specimen.mass:.5f}g"


def test_a_curve_and_a_weight_give_all_three_and_a_file_that_reproduces_them(
    cli, design, drawn, printed, tested, tmp_path
):
    true = printed(drawn)
    out = tmp_path / "fits/fitted.toml"
    flags = "--curve", tested(true), "--weighed", grams(true), "--out", out, "--json"
    reply = cli("calibrate", "face:K", "--using", design, *flags)
    fit = json.loads(reply.output)
    assert fit["warnings"] == []
    assert fit["crushes"] <= 20
    for key, name in zip(TRUE, ("youngs_modulus_Pa", "yield_stress_Pa", "radius_offset_m"), strict=True):
        assert fit[name] == pytest.approx(TRUE[key], rel=0.03)
        low, high = fit["ranges"][name]
        assert low < TRUE[key] < high
        # However many readings there are, the model and the density are good only to a few percent.
        assert 0.1 < abs((high - low) / TRUE[key]) < 1
    again = resolve("face:K", {"using": out}).specimen
    assert again.hardening / again.yield_stress == pytest.approx(2.5, rel=1e-3)
    assert again.mass == pytest.approx(true.mass, rel=1e-3)
    crushed = Curve.of(lattice_opt.compress(again, strain=0.3, merit=False).result)
    (curve,) = fit["curves"]
    assert crushed.mean(0, curve["fitted_strain"]) == pytest.approx(
        curve["after"]["mean_stress_Pa"], rel=0.005
    )
    assert curve["after"]["misfit"] < 0.03 < 0.5 < curve["before"]["misfit"]
    assert "# from the maker's sheet" in out.read_text()
    assert (out.parent / "fitted-calibration.png").read_bytes().startswith(b"\x89PNG")


def test_one_curve_with_no_weight_keeps_the_radius_and_says_so(drawn, printed, tested):
    fit = lattice_opt.calibrate(replace(drawn, radius_offset=-50e-6), curve=tested(printed(drawn)))
    assert values(fit) == pytest.approx(TRUE, rel=0.03)
    assert fit.constants["radius_offset"].range is None
    (caution,) = fit.cautions
    assert caution.kind == "thin_or_weak"
    # Struts that bend are stiff as r⁴ and strong as r³.
    assert caution.figures["modulus"] == pytest.approx(0.9**-4, rel=0.05)
    assert caution.figures["strength"] == pytest.approx(0.9**-3, rel=0.05)


def test_a_flex_that_is_given_is_taken_out(drawn, printed, tested):
    true = printed(drawn)
    stiffness = true.buckling.spring_constant
    curve = tested(true, stiffness=stiffness)
    fit = lattice_opt.calibrate(drawn, curve=curve, weighed=grams(true), machine_stiffness=f"{stiffness} N/m")
    assert values(fit) == pytest.approx(TRUE, rel=0.05)
    with pytest.raises(InputError, match="machine must be stiffer"):
        lattice_opt.calibrate(drawn, curve=curve, machine_stiffness=f"{stiffness / 3} N/m")


def test_a_curve_that_breaks_gives_the_fracture_strain(drawn, printed, tested):
    true = printed(drawn, fracture_strain=0.1)
    fit = lattice_opt.calibrate(drawn, curve=tested(true), weighed=grams(true))
    assert fit.specimen.fracture_strain == pytest.approx(0.1, rel=0.1)
    assert values(fit) == pytest.approx(TRUE, rel=0.05)
    assert fit.crushes <= 20


def test_a_fall_from_buckling_is_no_break(drawn, printed, tested):
    posts = {"cell": {"K": "cubic"}, "strut_radius": "0.3 mm", "hardening": 0}
    true = printed(resolve(drawn, posts).specimen, hardening=0.0, radius_offset=0.0)
    fit = lattice_opt.calibrate(drawn, curve=tested(true, strain=0.1), weighed=grams(true), **posts)
    assert fit.specimen.fracture_strain is None
    assert values(fit, "youngs_modulus", "yield_stress") == pytest.approx(
        {"youngs_modulus": 1.6e9, "yield_stress": 28e6}, rel=0.08
    )


@pytest.mark.slow
def test_a_lattice_that_folds_by_chance_gives_its_strength(tested):
    options = {"cell": {"K": "octet"}, "layers": 2, "cell_size": "10mm", "strut_radius": "0.5mm"}
    octet = resolve("face:KK-KK", options | {"material": "resin", "platens": "rough"}).specimen
    true = replace(octet, youngs_modulus=2.24e9, yield_stress=27e6, radius_offset=-40e-6)
    fit = lattice_opt.calibrate(octet, curve=tested(true, strain=0.5), weighed=grams(true))
    assert fit.specimen.yield_stress == pytest.approx(27e6, rel=0.07)
    assert fit.specimen.fracture_strain is None
    assert kinds(fit) == {"density_assumed"}


def test_a_load_in_the_wrong_unit_is_fitted_with_a_warning(drawn, printed, tested):
    true = printed(drawn)
    fit = lattice_opt.calibrate(drawn, curve=tested(true, gain=1e-3), weighed=grams(true))
    assert fit.specimen.youngs_modulus == pytest.approx(1.6e6, rel=0.03)
    assert kinds(fit) == {"modulus_far_off", "strength_far_off"}


def test_the_curve_of_another_lattice_gets_a_warning(drawn, printed, tested):
    other = printed(resolve(drawn, {"cell": {"K": "bccz"}, "strut_radius": "0.4 mm"}).specimen)
    assert "no_constants_fit" in kinds(lattice_opt.calibrate(drawn, curve=tested(other)))


def test_a_test_that_stays_elastic_leaves_the_strength(drawn, printed, tested):
    true = printed(drawn)
    fit = lattice_opt.calibrate(drawn, curve=tested(true, strain=0.01), weighed=grams(true))
    assert values(fit) == pytest.approx(TRUE | {"yield_stress": 40e6}, rel=0.04)
    assert kinds(fit) == {"strength_not_shown"}


@pytest.mark.parametrize("yield_stress", [None, 400e6])
def test_yield_is_found_from_a_material_that_would_not_yield(drawn, printed, tested, yield_stress):
    true = printed(drawn, hardening=0.0)
    start = replace(drawn, yield_stress=yield_stress, hardening=0.0)
    fit = lattice_opt.calibrate(start, curve=tested(true, strain=0.15), weighed=grams(true))
    assert values(fit) == pytest.approx(TRUE, rel=0.04)


def test_the_table_that_compress_writes_gives_its_own_constants(drawn, printed, tmp_path):
    true = printed(drawn)
    result = lattice_opt.compress(true, strain=0.3, merit=False).result
    (path := tmp_path / "compression.csv").write_text(_curve_table(result))
    fit = lattice_opt.calibrate(drawn, curve=path, weighed=grams(true))
    assert values(fit) == pytest.approx(TRUE, rel=0.02)


def test_a_larger_print_with_plates_gives_the_offset_at_the_size_of_the_design(design, printed, tested):
    design.write_text(design.read_text() + '[export]\nscale = 2\nbase_plate = true\nplate_thickness = "3 mm"')
    drawn = resolve("face:K", {"using": design}).specimen
    true = printed(drawn.scaled(2), radius_offset=-100e-6)
    plate = (20e-3 + 3 * 1.2e-3) ** 2 * 3e-3 - true.lattice.volumes_beyond_platens[0]
    fit = lattice_opt.calibrate(drawn, curve=tested(true), weighed=f"{true.mass + 1000 * plate} kg")
    assert fit.specimen.radius_offset == pytest.approx(-50e-6, rel=0.25)


@pytest.mark.slow
def test_workers_give_the_same_fit(drawn, printed, tested):
    curves = [tested(printed(drawn)), tested(printed(drawn), "second.csv", gain=1.1)]
    alone, shared = (lattice_opt.calibrate(drawn, curve=curves, workers=count) for count in (1, 2))
    assert shared.constants == alone.constants
    assert alone.crushes <= 20


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("", "give a measured curve"),
        ("--curve test.csv --weighed 2", "--weighed: 2 has no unit"),
        ("--curve test.csv --weighed 2kg", "struts cannot explain"),
        ("--curve test.csv --curve test.csv", "given twice"),
        ("--curve test.csv --slack 1mm --slack -1mm", "once for each"),
        ("--curve absent.csv", "absent.csv"),
        ("--curve test.csv --out pad.toml", "pad.toml exists"),
        ("--curve test.csv --out fit.png", "must end in .toml"),
        ("--curve test.csv --radius-offset -1mm", "leaves nothing"),
    ],
)
def test_bad_input_is_named(cli, design, monkeypatch, flags, complaint):
    monkeypatch.chdir(design.parent)
    rows = "".join(f"{each / 100},{min(each, 40)}\n" for each in range(200))
    design.with_name("test.csv").write_text(f"Displacement (mm),Load (N)\n{rows}")
    reply = cli("calibrate", "face:K", "--using", design, *flags.split())
    assert reply.status == 2
    assert complaint in reply.messages


def test_the_figures_of_a_curve_of_two_straight_lines():
    curve = Curve(np.array([0, 0.02, 0.6]), np.array([0, 1e6, 1e6]))
    assert curve.stiffness(0.5) == pytest.approx(50e6)
    assert curve.means(0, 0.04, 4) == pytest.approx([0.25e6, 0.75e6, 1e6, 1e6])
    assert curve.in_machine(1 / 50e6).stiffness(0.5) == pytest.approx(25e6)
