import ast
from pathlib import Path

import fem
import lattice_opt
from lattice_opt.outputs.warnings import SENTENCES

BCC = {"cell": {"X": "bcc"}, "layers": 1, "cell_size": "10 mm", "strut_radius": "0.8 mm", "material": "PA12"}


def test_every_kind_has_a_sentence_and_every_sentence_a_use():
    made = set(fem.Doubt.KINDS)
    for path in Path(lattice_opt.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Caution", "_warned"):
                made |= {each.value for each in node.args[:2] if isinstance(each, ast.Constant)}
    assert made == set(SENTENCES)


def test_a_doubt_that_two_analyses_share_is_given_once_with_the_quantities_of_both():
    result = lattice_opt.evaluate("face:X", **BCC)
    (thick,) = (each for each in result.cautions if each.kind == "thick_struts")
    assert thick.design == "face:X"
    assert {"pc", "stiffness", "failure_load"} <= set(thick.quantities)
    assert "mass" not in thick.quantities
    assert len(result.warnings) == len(result.cautions)
    assert 'analyse it with them (joints="solid"' in result.warnings[result.cautions.index(thick)]


def test_a_large_turn_spares_a_failure_load_that_is_far_below_pc():
    def doubted(yield_stress):
        options = BCC | {"yield_stress": yield_stress, "hardening": 0}
        cautions = lattice_opt.evaluate("face:XX-XX", **options | {"layers": 2}).cautions
        return next(each.quantities for each in cautions if each.kind == "large_turn")

    assert "failure_load" not in doubted("5 MPa")
    assert "failure_load" in doubted("1600 MPa")
