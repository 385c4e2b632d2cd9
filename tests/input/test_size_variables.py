"""The variables of families of struts and of sizes, from the design file to the record's columns."""

import numpy as np
import pytest

from lattice_opt import InputError
from lattice_opt.api.targets import resolve
from lattice_opt.campaign.repeats import cheap_constraints, lattice_identity
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.radii import parse_radius, radius_json
from lattice_opt.storage.candidate_columns import candidate_of, columns_of
from lattice_opt.storage.settings import first_settings, resumed_settings

CELLS = 'cells = { X = "bcc", Z = "bccz", C = "cubic" }\n[lattice]\ncells = ["X", "Z", "C"]\n'
GRIDS = 'sites = [[2, 2], [3, 3], [4, 4]]\nlayers = [2, 3, 4]\narrangement = "layers"\n'
BOX = 'size = ["30 mm", ["20 mm", "30 mm"], { min = "8 mm", max = "30 mm" }]\n'
CELL = 'cell_size = ["2 mm", "5 mm"]\ncell_aspect = { min = 0.5, max = 2 }\n'


def radii(per):
    return f'strut_radius = {{ min = "0.35 mm", max = "1.5 mm", per = {per} }}\n'


@pytest.mark.parametrize("sizes", [BOX, BOX + 'plates = "1 mm"\n', CELL])
@pytest.mark.parametrize("per", ['"family"', '["layer", "family"]', '"layer"', '"cell"'])
def test_random_points_come_back_whole_and_only_those_that_fit_are_allowed(sizes, per):
    design_file = parse_design_file(CELLS + GRIDS + sizes + radii(per))
    encoder = design_file.encoder
    space = encoder.space(logarithmic=True)
    (misfit,) = cheap_constraints(design_file, encoder.decode)
    verdicts = set()
    for point in map(space.decode, space.sample(30, np.random.default_rng(0))):
        candidate = encoder.decode(point)
        assert encoder.covers(candidate)
        assert encoder.decode(encoder.encode(candidate)) == candidate
        assert candidate_of(design_file, *columns_of(candidate)) == candidate
        assert design_file.reference_like(candidate).sizes == candidate.sizes != {}
        verdicts.add(refused := misfit(point) > 0)
        if refused:
            with pytest.raises(InputError):
                design_file.layout(candidate)
        else:
            design_file.layout(candidate)
    assert verdicts == {True, False}


def test_families_that_a_lattice_lacks_are_dropped():
    text = 'sites = [1, 1]\nlayers = 2\narrangement = "layers"\ncell_size = "10 mm"\n'
    encoder = parse_design_file(CELLS + text + radii('["family", "layer"]')).encoder
    assert encoder.radius_owners["radius_upright_1"] == ("upright", 1, "")
    point = dict(zip(encoder.radius_names, [4e-4, 5e-4, 6e-4, 7e-4, 8e-4, 9e-4], strict=True))
    candidate = encoder.decode(point | {"connection": "face", "layer_0": "X", "layer_1": "Z"})
    assert radius_json(candidate.strut_radius) == [{"sloping": 5e-4}, {"sloping": 8e-4, "upright": 9e-4}]


def test_mirror_images_have_one_identity_and_other_radii_or_sizes_another():
    design_file = parse_design_file(CELLS + CELL + radii('"family"'))

    def identity(code, radius, size=5e-3, aspect=1.0):
        candidate = Candidate(Design.parse(code, "XZC"), 2, parse_radius(radius), size, aspect)
        return lattice_identity(design_file, candidate)

    usual = "sloping:0.4mm,upright:0.5mm"
    assert identity("face:XZ", usual) == identity("face:ZX", usual + ",flat:1mm")
    assert identity("face:XX", usual) == identity("face:XX", "0.4mm")
    assert identity("face:Z", f"{usual}/0.6mm") == identity("face:Z", f"0.6mm/{usual}")
    others = [("sloping:0.5mm,upright:0.4mm",), (usual,), (usual, 2e-3), (usual, 5e-3, 2.0)]
    assert len({identity("face:XZ", *each) for each in others}) == len(others)


def test_a_lattice_with_no_searched_size_keeps_its_columns():
    assert columns_of(Candidate(Design.parse("face:A", "A"), 2, 4e-4)) == ("face:A", 2, 4e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOX + "cell_aspect = 2", "size or cell_aspect"),
        (BOX + radii('["family", "cell"]'), "stands alone"),
        (BOX + radii('"families"'), "family"),
        ('cell_size = { min = "2 mm", max = "1 mm" }', "min must be below max"),
        ("cell_aspect = [1, 30]", "at most 20"),
        ('cell_size = ["1 mm", "2 mm"]\n' + radii('"family"'), "0.75 times the cell size"),
        (CELL + 'strut_radius = "sloping:0.3mm,upright:0.3mm"', "flat struts of the cell C"),
        (CELL + '[measured]\ncell_size = "mm"', "searched size"),
    ],
)
def test_faults_in_a_design_file_are_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_design_file(CELLS + text)


@pytest.mark.parametrize(
    ("sizes", "options", "flag"),
    [("size", {}, "part_size"), ("cell", {}, "cell_size"), ("cell", {"cell_size": "5 mm"}, "cell_aspect")],
)
def test_a_design_code_needs_each_size_that_its_file_searches(tmp_path, sizes, options, flag):
    (file := tmp_path / "file.toml").write_text(CELLS + (BOX if sizes == "size" else CELL))
    with pytest.raises(InputError, match=f"give one with --{flag.replace('_', '-')}"):
        resolve("face:X", {"using": file, **options})


@pytest.mark.parametrize(
    ("sizes", "old", "new", "words"),
    [
        (BOX, '"8 mm"', '"9 mm"', "size was 30 mm, 20 mm or 30 mm, 8 mm to 30 mm"),
        (CELL, '"2 mm"', '"3 mm"', "cell_size was 2 mm or 5 mm"),
        (CELL, "max = 2", "max = 3", "cell_aspect was 0.5 to 2"),
        (CELL, '"family"', '["family", "layer"]', "per family and is now .* per family and layer"),
    ],
)
def test_a_campaign_is_not_resumed_with_other_choices(sizes, old, new, words):
    text = CELLS + sizes + radii('"family"')
    recorded = first_settings(parse_design_file(text), None, None, False)
    with pytest.raises(InputError, match=words):
        resumed_settings(recorded, parse_design_file(text.replace(old, new)), None, None, False)
