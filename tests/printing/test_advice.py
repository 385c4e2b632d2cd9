import math
import re

import pytest

CORNER_TO_CENTRE = math.hypot(5.6, 5.6)  # Of a plate on one 10 mm cell.


@pytest.mark.parametrize(
    ("cell", "options", "millimetres"),
    [
        ("column", {}, 0),
        ("cubic", {}, 10),
        ("bcc", {}, 10 / math.sqrt(2)),
        ("octet", {}, 10 / math.sqrt(2)),
        ("octet-vacancy", {}, 10 * math.sqrt(2)),  # Nothing props the crossing of the top diagonals.
        ("cross", {}, 10),
        ("column", {"plates": True}, 2 * CORNER_TO_CENTRE),
        ("bcc", {"plates": True}, 10 * math.sqrt(2)),
    ],
)
def test_the_longest_unsupported_span(printed, cell, options, millimetres):
    part = printed("face:K", cell={"K": cell}, layers=1, scale=1000, sides=8, **options).part
    assert part.longest_span * 1000 == pytest.approx(millimetres)
    assert not part.warnings


def test_a_joint_that_hangs_from_above_is_reported(printed, own_cells):
    warnings = printed("face:H", using=own_cells, layers=3).part.warnings
    assert len(warnings) == 1
    assert "joints (3) hang from above" in warnings[0]


def test_the_scale_that_is_advised_for_a_small_part_would_do(printed):
    options = {"cell": {"K": "column"}, "layers": 1}
    (warning,) = printed("face:K", scale=7, **options).part.warnings
    resin, filament = re.findall(r"scale\W+(\d+)", warning)
    assert (resin, filament) == ("630", "1000")
    assert not printed("face:K", scale=resin, **options).part.warnings
    assert printed("face:K", scale=620, **options).part.warnings
    assert not printed("face:K", unit="um", **options).part.warnings


@pytest.mark.parametrize(
    ("material", "least"),
    [
        ({"material": "Ti-6Al-4V"}, 0.3),
        ({"youngs_modulus": "200 GPa"}, 0.3),
        ({"material": "PA12"}, 0.8),
        ({"material": "PLA"}, 0.8),
        ({"material": "tough resin"}, 0.5),
    ],
)
def test_the_least_strut_is_that_of_the_materials_process(printed, material, least):
    options = {"cell": {"K": "column"}, "layers": 1, "cell_size": "10 mm", **material}
    assert not printed("face:K", strut_radius=f"{least / 2} mm", **options).part.cautions
    (caution,) = printed("face:K", strut_radius=f"{least / 4} mm", **options).part.cautions
    assert caution.kind == "too_thin_for_process"
    assert caution.figures["scale"] == pytest.approx(2)


def test_polymer_powder_needs_no_supports(printed, own_cells):
    assert not printed("face:H", using=own_cells, material="PA12").part.warnings
