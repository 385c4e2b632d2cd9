"""Solid joints, against theory and solid.csv, from quadratic tetrahedra that are 1% to 2% too stiff."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from benchmarks.buckling.designs import frame_of
from fem import Frame, LoadCase, Material, beam_model_warning, buckle, compress
from fem.elements.joints import library
from fem.elements.joints.arms import Arms
from fem.elements.joints.reduction import reduce_joint
from fem.elements.joints.solid import excess_compliance
from fem.elements.struts import Struts
from fem.model.loading import FREE
from fem.solvers.eigen.lowest import lowest_eigenpair
from fem.solvers.eigen.problem import Eigenproblem
from fem.solvers.structure import Structure

RESIN = Material(2e9, 0.35)
CROSS = np.vstack([np.eye(3), -np.eye(3)])


def test_pc_and_stiffness_match_the_fused_solid(solid_row, build):
    row = solid_row
    frame, to_stiffness = build(row["design"], row["layers"], row["strut_radius_mm"], row["cell"], solid=True)
    result = buckle(frame, RESIN)
    tolerance = 0.04 if row["pc_N"] else 0.06
    assert result.spring_constant * to_stiffness == pytest.approx(
        1e6 * float(row["stiffness_MPa"]), rel=tolerance
    )
    if row["pc_N"]:
        assert result.load == pytest.approx(float(row["pc_N"]), rel=0.05)
    assert "outside the range" not in (beam_model_warning(frame, result) or "")


def test_a_straight_bar_is_exactly_a_beam():
    axis = np.array([2, 3, 6]) / 7
    excess = excess_compliance(Arms(np.array([axis, -axis]), np.ones(2), 0.3, on_wall=False))
    balanced = np.vstack([np.eye(6), -np.eye(6)])
    # One radius of the bar has a compliance of 1/π in stretching.
    assert np.abs(balanced.T @ excess @ balanced).max() < 0.02 / np.pi


def test_the_polynomials_have_converged():
    arms = Arms(CROSS, np.ones(6), 0.35, on_wall=False)
    moment = np.zeros((6, 6))
    moment[0, 4] = 1
    moment[3, 4] = -1
    usual, finer = (
        moment.ravel() @ excess_compliance(arms, *rule) @ moment.ravel() * np.pi / 8
        for rule in ((), (7, 3.0))
    )
    assert usual == pytest.approx(finer, abs=0.05)


def test_unequal_radii_are_interpolated_without_new_solids(monkeypatch):
    def element(ratio):
        logarithms = np.log([ratio, 1, 1, ratio, 1, 1])
        rows = np.rint(np.column_stack([CROSS, logarithms]) * library.STEPS).astype(np.int64)
        return library.joint_element(rows.tobytes(), FREE, 0.35)

    direct = reduce_joint(Arms(CROSS, np.array([0.77, 1, 1, 0.77, 1, 1]), 0.35, on_wall=False))
    assert element(0.77).zones[:, 3] == pytest.approx(direct.zones[:, 3], abs=0.03)
    monkeypatch.setattr(library, "reduce_joint", None)
    assert element(0.72).zones[0, 3] > element(0.82).zones[0, 3]


def test_a_new_radius_or_pose_solves_no_new_solid(build, monkeypatch):
    frame, _ = build("face:BD", 1, 0.4, solid=True)
    usual = buckle(frame, RESIN)
    monkeypatch.setattr(library, "reduce_joint", None)
    library._stored_element.cache_clear()
    assert buckle(replace(frame, radii=1.234 * frame.radii), RESIN).load > usual.load
    mirrored = Rotation.from_euler("z", 0.4).apply(frame.joints * [-1, 1, -1])
    turned = buckle(replace(frame, joints=mirrored), RESIN)
    assert (turned.load, turned.spring_constant) == pytest.approx(
        (usual.load, usual.spring_constant), rel=1e-3
    )


def test_a_damaged_store_of_joints_is_made_anew(build, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    loads = []
    for _ in range(2):
        for cached in (library.joint_element, library._turned_element, library._stored_element):
            cached.cache_clear()
        loads.append(buckle(build("face:X", 1, 0.4, solid=True)[0], RESIN).load)
        assert [path.write_text("spoilt") for path in tmp_path.rglob("*.npy")]
    assert loads[0] == loads[1]


def test_a_pinned_column_with_one_rigid_end():
    rod = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [1e-4])
    link = 0.3
    struts = replace(Struts.of(rod, Material(1.0, 0.3)), rigid_ends=np.array([[link, 0.0]]))
    loading = LoadCase(platens="rough")._resolve(rod)
    structure = Structure(struts, loading.supports)
    linear = structure.solve_linear(loading)
    load = linear.work * lowest_eigenpair(Eigenproblem(structure, linear.forces), linear.factor).value
    # The sine from the far pin must meet the link at its slope: tan kl = −k × link.
    k = brentq(lambda k: np.tan(k * (1 - link)) + k * link, 2.3, 4.4)
    assert load == pytest.approx(k**2 * np.pi * 1e-16 / 4, rel=1e-4)


def test_modes_are_whole_and_in_order(build):
    frame, _ = build("face:BD", 1, 0.5, solid=True)
    result = buckle(frame, RESIN, 4)
    loads = [mode.load for mode in result.modes]
    assert loads == sorted(loads)
    assert loads[0] == buckle(frame, RESIN).load
    for mode in result.modes:
        assert mode.strut_shapes(7)[:, [0, -1]] == pytest.approx(
            mode.joint_motions[frame.struts, :3], abs=1e-9
        )
        assert np.linalg.norm(mode.strut_shapes(201), axis=2).max() == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("design", "cell", "stiffness"), [("face:A", "", 103.59e6), ("face:K", "rhombic-dodecahedron", 12.202e6)]
)
def test_a_compression_starts_with_the_solids_stiffness(design, cell, stiffness, build):
    frame, to_stiffness = build(design, 1, 0.5 if cell else 0.6, cell, solid=True)
    *_, last = compress(frame, RESIN, 1e-6)
    assert last.load / last.shortening * to_stiffness == pytest.approx(stiffness, rel=0.04)
    assert last.lines[:, [0, -1]] == pytest.approx(frame.joints[frame.struts], abs=2e-5)


@pytest.mark.parametrize(
    ("spread", "radii", "cause"),
    [
        (0.1, [0.01, 0.01], "narrow angle"),
        (1, [0.01, 0.003], "unequal radii"),
        (1, [1.2, 1.2], "inside its joints"),
    ],
)
def test_joints_outside_the_checked_range_get_a_warning(spread, radii, cause):
    frame = Frame([[-spread, 0, 0], [spread, 0, 0], [0, 0, 1]], [[0, 2], [1, 2]], radii, solid_joints=True)
    assert cause in beam_model_warning(frame, buckle(frame, RESIN))


@pytest.mark.parametrize(
    ("angle", "radius", "solid_load"),
    [(25.1, 0.08, 736.1e3), (25.1, 0.1, 1870e3), (35, 0.1, 2805e3), (45, 0.1, 4273e3), (35, 0.04, 63.64e3)],
)
def test_a_tall_cell_is_near_its_solid_or_gets_a_warning(angle, radius, solid_load):
    """The loads are those of solids in quadratic tetrahedra. The angle is between post and diagonal."""
    tower = frame_of("bccz", 2, radius, cell_size=1.0)
    joints = tower.joints * [1, 1, np.sqrt(2) / np.tan(np.radians(angle))]
    frame = replace(tower, joints=joints, solid_joints=True)
    result = buckle(frame, Material(1280e6, 0.35))
    is_near = result.load == pytest.approx(solid_load, rel=0.05)
    assert is_near != ("outside the range" in (beam_model_warning(frame, result) or ""))


@pytest.mark.parametrize("platens", ["bonded", "rough", "smooth"])
def test_posts_are_stiffened_by_less_than_a_rigid_radius_at_each_end(platens):
    cubic = frame_of("cubic", 1, 0.05, 1.0)
    solid = Frame(cubic.joints, cubic.struts, cubic.radii, True)
    stiffness = buckle(solid, Material(1.0, 0.35), load_case=LoadCase(platens=platens)).spring_constant
    assert 1 < stiffness / (4 * np.pi * 0.05**2) < 1 / (1 - 2 * 0.05)
