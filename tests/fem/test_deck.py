import re
import subprocess
from functools import partial
from itertools import islice

import numpy as np
import pytest
from scipy.linalg import null_space, orth, subspace_angles

from benchmarks.buckling.calculix import buckle_in_calculix
from benchmarks.buckling.designs import RESIN, frame_of, irregular_frame
from fem import Force, Frame, JointLoads, LoadCase, Material, Restraint, buckle, deflect, write_deck

# CalculiX makes a round section from four parabolic arcs: a square of side √2, and a segment on each side.
AREA_RATIO = (2 + 4 * 2 / 3 * (np.sqrt(2) - 1)) / np.pi
# Each side is at distance a, and its arc at a + (1 − a)(1 − t²). Half of ∬ r² dA is the second moment.
_A = np.sqrt(0.5)
(_T, _WEIGHTS) = np.polynomial.legendre.leggauss(6)
_ARC = _A + (1 - _A) * (1 - _T**2)
INERTIA_RATIO = (1 / 3 + 2 * _A * _WEIGHTS @ ((_ARC**3 - _A**3) / 3 + (_A * _T) ** 2 * (_ARC - _A))) / (
    np.pi / 4
)


def cards(path):
    """Each keyword line with its rows of fields."""
    text = re.sub(r"^\*\*.*\n", "", path.read_text(), flags=re.MULTILINE)
    blocks = [block.splitlines() for block in text.split("*")[1:]]
    return [(keyword, [row.rstrip(",").split(", ") for row in rows]) for keyword, *rows in blocks]


@pytest.mark.needs("ccx")
@pytest.mark.parametrize("cell_size", [1e-7, 1.0])
def test_calculix_differs_on_a_column_only_by_the_shape_of_its_section(cell_size):
    frame = frame_of("column", 1, 0.005, cell_size)
    material = Material(3e9, 0)
    ours = buckle(frame, material)
    theirs = buckle_in_calculix(frame, material, elements_per_strut=32)
    assert theirs.spring_constant / ours.spring_constant == pytest.approx(AREA_RATIO, rel=1e-5)
    assert theirs.load / ours.load == pytest.approx(INERTIA_RATIO, rel=2e-4)


@pytest.mark.needs("ccx")
def test_calculix_agrees_on_a_lattice():
    frame = frame_of("face:D", 1, radius=0.02)
    material = Material(1280e6, 0)
    ours = buckle(frame, material)
    theirs = buckle_in_calculix(frame, material, elements_per_strut=16)
    assert theirs.spring_constant / ours.spring_constant == pytest.approx(AREA_RATIO, rel=5e-3)
    assert theirs.load / ours.load == pytest.approx(INERTIA_RATIO, rel=1e-2)


@pytest.mark.parametrize(("solver", "kind", "size"), [("calculix", "B32R", 2), ("abaqus", "B32", 1)])
def test_the_deck_holds_the_frame(tmp_path, solver, kind, size):
    frame = irregular_frame(0)
    path = tmp_path / "frame.inp"
    write_deck(frame, RESIN, path, solver=solver, elements_per_strut=3)
    unit = float(re.search(r"length (\S+) m", path.read_text())[1])
    deck = cards(path)
    named = dict(deck)
    nodes = unit * np.array(named["NODE, NSET=NODES"], dtype=float)[:, 1:]
    np.testing.assert_allclose(nodes[: len(frame.joints)], frame.joints, atol=1e-11)
    assert named["NSET, NSET=BOTTOM"] == [["1"], ["2"]]
    assert named["NSET, NSET=TOP"] == [["7"], ["8"]]
    assert named["ELASTIC"] == [["1280", "0.35"]]
    assert any(name.startswith("BUCKLE") for name in named)

    volume = 0
    for index, (keyword, rows) in enumerate(deck):
        if keyword.startswith(f"ELEMENT, TYPE={kind},"):
            start, middle, end = nodes[np.array(rows, dtype=int)[:, 1:].T - 1]
            section, normal = deck[index + 1][1]
            np.testing.assert_allclose(middle, (start + end) / 2, atol=1e-10)
            np.testing.assert_allclose((end - start) @ np.array(normal, dtype=float), 0, atol=1e-8)
            volume += np.linalg.norm(end - start, axis=1).sum() * (unit * float(section[0]) / size) ** 2
    assert volume == pytest.approx(frame.lengths @ frame.radii**2, rel=1e-9)


def test_abaqus_buckles_the_frame_with_no_preload(tmp_path):
    write_deck(irregular_frame(0), RESIN, tmp_path / "frame.inp", solver="abaqus")
    keywords = [keyword for keyword, _ in cards(tmp_path / "frame.inp")]
    assert keywords.index("BUCKLE, EIGENSOLVER=LANCZOS") < keywords.index("STATIC")


@pytest.mark.parametrize(
    ("solver", "card"), [("abaqus", "*BUCKLE, EIGENSOLVER=LANCZOS\n4\n"), ("calculix", "*BUCKLE\n4, 1e-6\n")]
)
def test_only_abaqus_is_asked_for_lanczos(tmp_path, solver, card):
    write_deck(irregular_frame(0), RESIN, tmp_path / "frame.inp", solver=solver)
    assert card in (tmp_path / "frame.inp").read_text()


@pytest.mark.parametrize(
    "options", [{"solver": "nastran"}, {"elements_per_strut": 0}, {"elements_per_strut": 2.5}]
)
def test_bad_options_write_nothing(tmp_path, options):
    with pytest.raises(ValueError, match=f"not '?{next(iter(options.values()))}"):
        write_deck(irregular_frame(0), RESIN, tmp_path / "frame.inp", **options)
    assert not list(tmp_path.iterdir())


SUPPORTS = {
    "bonded sway": LoadCase(sway=True),
    "rough": LoadCase(platens="rough"),
    "rough sway": LoadCase(platens="rough", sway=True),
    "smooth": LoadCase(platens="smooth"),
    "smooth on a base": LoadCase(platens="smooth", bonded_base=True),
    "rough sway on a base": LoadCase(platens="rough", sway=True, bonded_base=True),
}


@pytest.mark.needs("ccx")
@pytest.mark.parametrize(
    ("design", "supports"),
    [("cubic", name) for name in SUPPORTS]
    + [("bcc", "bonded sway"), ("column", "bonded sway"), ("column", "rough")]
    + [("column", "smooth on a base")],
)
def test_calculix_agrees_on_other_supports(design, supports):
    frame = frame_of(design, 1, radius=0.005 if design == "column" else 0.02)
    material = Material(2e9, 0)
    case = SUPPORTS[supports]
    ours = buckle(frame, material, load_case=case)
    theirs = buckle_in_calculix(frame, material, 8, case)
    assert theirs.spring_constant / ours.spring_constant == pytest.approx(AREA_RATIO, rel=1e-3)
    assert theirs.load / ours.load == pytest.approx(INERTIA_RATIO, rel=1e-2)


@pytest.mark.needs("ccx")
@pytest.mark.parametrize("supports", ["smooth", "smooth on a base"])
def test_calculix_agrees_on_a_mode_that_twists_on_a_smooth_platen(supports):
    # A squat hourglass. Thick squares at its ends tie its feet together, so that it works by stretching.
    cage = frame_of("cubic-bcc", 1, radius=0.01)
    kept = cage.spans[:, :2].any(axis=1)
    radii = cage.radii * np.where(cage.spans[:, 2] == 0, 2, 1)
    frame = Frame(cage.joints * [1, 1, 0.5], cage.struts[kept], radii[kept])
    material = Material(2e9, 0)
    ours = buckle(frame, material, load_case=SUPPORTS[supports])
    twist = np.vdot(twist_of(frame, frame.on_top), ours.modes[0].joint_motions)
    assert abs(twist) * frame.height > 0.5
    theirs = buckle_in_calculix(frame, material, 8, SUPPORTS[supports])
    assert theirs.spring_constant / ours.spring_constant == pytest.approx(AREA_RATIO, rel=1e-3)
    assert theirs.load / ours.load == pytest.approx(INERTIA_RATIO, rel=1e-2)


def twist_of(frame, end):
    """(n, 6): gives the twist about z that best fits the displacements of these joints."""
    x, y, _ = (frame.joints - frame.joints[end].mean(axis=0)).T * end
    return np.pad(np.column_stack([-y, x]), ((0, 0), (0, 4))) / (x @ x + y @ y)


def restraints(path, count):
    """The deck's constraints on its first `count` nodes and two more, with each one's eliminated column."""
    deck = cards(path)
    equations = []
    sets = {name.split("=")[1]: rows for name, rows in deck if name.startswith("NSET")}
    for keyword, rows in deck:
        if keyword == "STEP":
            break
        if keyword == "BOUNDARY":
            for name, first, last in rows:
                ways = range(int(first), int(last) + 1)
                equations += [[(node, way, 1)] for (node,) in sets.get(name, [[name]]) for way in ways]
        if keyword == "EQUATION":
            assert all(len(row) <= 12 and max(map(len, row)) <= 20 for row in rows)
            fields = (field for row in rows for field in row)
            equations += [[tuple(islice(fields, 3)) for _ in range(int(terms))] for terms in fields]
    matrix = np.zeros((len(equations), 6 * count + 12))
    eliminated = []
    for row, terms in zip(matrix, equations, strict=True):
        columns = [
            6 * (int(node) - 1 if int(node) <= count else count + int(node) % 2) + int(way) - 1
            for node, way, _ in terms
        ]
        row[columns] = [float(share) for *_, share in terms]
        eliminated.append(columns[0])
    return matrix, eliminated


@pytest.mark.parametrize("solver", ["calculix", "abaqus"])
@pytest.mark.parametrize("supports", SUPPORTS)
def test_the_deck_allows_just_the_motions_that_the_platens_do(tmp_path, solver, supports):
    frame = frame_of("edge:UZ-XU", 1, cell_size=2.0)
    case = SUPPORTS[supports]
    write_deck(frame, RESIN, tmp_path / "a.inp", solver=solver, load_case=case)
    count = len(frame.joints)
    x, y, _ = (frame.joints - frame.joints[frame.on_bottom].mean(axis=0)).T
    matrix, eliminated = restraints(tmp_path / "a.inp", count)
    assert (np.count_nonzero(matrix[:, eliminated], axis=0) == 1).all()

    held = {"bonded": [0, 1, 3, 4, 5], "rough": [0, 1], "smooth": []}[case.platens]
    free = np.ones((count, 6), dtype=bool)
    rigid = np.zeros((3, count, 6))
    free[np.ix_(frame.on_bottom | frame.on_top, held)] = free[frame.on_bottom, 2] = False
    free[frame.on_bottom] &= not case.bonded_base
    rigid[0, :, 0] = 1
    rigid[1, :, 1] = 1
    rigid[2, :, 0] = -y
    rigid[2, :, 1] = x
    rigid[2, :, 5] = 1
    allowed = np.eye(6 * count)[:, free.ravel()]
    if case.sway:
        allowed = np.hstack([allowed, (rigid * (~free & frame.on_top[:, None])).reshape(3, -1).T])
    if case.platens == "smooth" and not case.bonded_base:
        means = (rigid[:2] * frame.on_bottom[:, None]).reshape(2, -1)
        allowed = allowed @ null_space(means @ allowed)
    elif case.sway or case.platens == "smooth":
        allowed = np.column_stack([allowed, (rigid[2] * (~free & frame.on_bottom[:, None])).ravel()])
    if case.sway or case.platens == "smooth":
        twists = sum(twist_of(frame, end) for end in (frame.on_bottom, frame.on_top))
        allowed = allowed @ null_space(twists.reshape(1, -1) @ allowed)
    written = orth(null_space(matrix)[: 6 * count], rcond=1e-9)
    assert written.shape == allowed.shape
    assert subspace_angles(written, allowed).max() < 1e-9


def test_bonded_and_guided_platens_need_only_boundary_rows(tmp_path):
    write_deck(frame_of("column", 1), RESIN, tmp_path / "a.inp")
    supports = "1, 8\n*NSET, NSET=BOTTOM\n1,\n*NSET, NSET=TOP\n2,\n"
    supports += "*BOUNDARY\nBOTTOM, 1, 6\nTOP, 1, 2\nTOP, 4, 6\n*STEP"
    assert supports in (tmp_path / "a.inp").read_text()


def run_calculix(folder, frame, material, case):
    """The static step's energy in joules and the buckling factor, for the case's own loads."""
    deck = folder / "case.inp"
    write_deck(frame, material, deck, load_case=case)
    subprocess.run(["ccx", deck.stem], cwd=folder, check=True, capture_output=True)
    header = deck.read_text()
    results = deck.with_suffix(".dat").read_text()
    length, force = map(float, re.search(r"length (\S+) m, force (\S+) N", header).groups())
    energy = length * force * float(re.search(r"total internal energy.*\s+(\S+)", results)[1])
    if "*BUCKLE" not in header:
        return energy, np.inf
    scale = float(re.search(r"loads times (\S+)\.\n", header)[1])
    return energy / scale**2, scale * float(re.search(r"FACTOR\s+1\s+(\S+)", results)[1])


@pytest.mark.needs("ccx")
@pytest.mark.parametrize("driven", [False, True])
def test_calculix_agrees_on_a_lattice_under_forces_or_uneven_motions(tmp_path, driven):
    frame = frame_of("bccz" if driven else "face:A", 1, radius=0.01)
    material = Material(2e9, 0)
    feet = Restraint(frame.on_bottom, about="")
    case = JointLoads([feet], [Force(frame.on_top, (1e-6, 2e-6, -1e-5))])
    if driven:
        motions = np.outer([1, 2, 3, 4], [0, 0, -1e-4 * frame.height])
        case = JointLoads([feet, Restraint(frame.on_top, along="z", about="", displacement=motions)])
    ours = buckle(frame, material, load_case=case)
    energy, factor = run_calculix(tmp_path, frame, material, case)
    # CalculiX's smaller section stores less energy under a motion, and more under a force.
    stiffness = (2 * energy * ours.spring_constant) ** (1 if driven else -1)
    assert stiffness == pytest.approx(AREA_RATIO, rel=2e-3)
    assert factor / ours.load * (AREA_RATIO if driven else 1) == pytest.approx(INERTIA_RATIO, rel=1e-2)


@pytest.mark.needs("ccx")
def test_calculix_bends_a_cantilever_by_a_moment_and_has_nothing_to_buckle(tmp_path):
    arm = Frame([[0, 0, 0], [0.02, 0, 0]], [[0, 1]], [1e-4])
    material = Material(2e9, 0)
    case = JointLoads([Restraint([0])], [Force([1], moment=(0, 1e-8, 0))])
    energy, factor = run_calculix(tmp_path, arm, material, case)
    ours = 1e-8 * deflect(arm, material, load_case=case).displacements[1, 4] / 2
    assert ours / energy == pytest.approx(INERTIA_RATIO, rel=1e-2)
    assert factor == np.inf


@pytest.mark.needs("ccx")
@pytest.mark.parametrize(
    ("unit", "length"), [("mm", 1e-6), ("mm", 100), ("um", 1e-5), ("m", 1e-3), ("cm", 0.01), ("in", 0.01)]
)
def test_calculix_finds_eulers_load_in_every_set_of_units(monkeypatch, unit, length):
    monkeypatch.setattr("benchmarks.buckling.calculix.write_deck", partial(write_deck, unit=unit))
    theirs = buckle_in_calculix(frame_of("column", 1, 0.005, length), Material(3e9, 0), elements_per_strut=32)
    euler = 4 * np.pi**2 * 3e9 * np.pi * (0.005 * length) ** 4 / 4 / length**2
    assert theirs.load / euler == pytest.approx(INERTIA_RATIO, rel=3e-3)
