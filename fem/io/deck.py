"""The frame as an input deck for CalculiX or Abaqus, with a static step and a buckling step."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from fem.analyses.buckling import buckle
from fem.analyses.results import Buckling
from fem.backend.arrays import Floats
from fem.elements.struts import Struts
from fem.io.constraints import load_cards, support_cards
from fem.io.equations import moving_components
from fem.io.units import DeckUnits, deck_units
from fem.model.frame import Frame
from fem.model.joint_loads import AnyLoadCase
from fem.model.load_case import BONDED, LoadCase
from fem.model.loading import RX, RZ, Loading, prescribed_components
from fem.model.material import Material

_MODES = 4
# A rigid strut keeps its own section, so its modulus must be high enough to stop it bending too.
_RIGID_MODULUS = 1e6
_POINT_JOINTS = (
    "** This deck has point joints, and that Pc is for point joints too.",
    "** The design has solid joints, which these beams cannot represent.",
)


class _Steps(NamedTuple):
    """What both steps apply, and how the header explains that."""

    scale: float  # on the loading
    title: str
    notes: list[str]


def write_deck(
    frame: Frame,
    material: Material,
    path: str | PathLike[str],
    *,
    solver: Literal["calculix", "abaqus"] = "calculix",
    elements_per_strut: int = 8,
    load_case: AnyLoadCase = BONDED,
    unit: str | None = None,
    comments: Sequence[str] = (),
) -> None:
    """Write the frame as an `.inp` file, with a static and a buckling step. Its joints are always points.

    If the load case puts no strut in compression, there is only the static step.

    Args:
        frame: The joints and struts, in metres.
        material: Its constants, in pascals.
        path: The file to write. Its header states its own units, and how to read Pc from the results.
        solver: "calculix" or "abaqus". They differ in the name of the beam element, and in whether a round
            section is given by its radius or by its diameters, so one file cannot serve both.
        elements_per_strut: The number of three-node beams along each strut.
        load_case: Platens, or `JointLoads`. By default, platens that are bonded and do not sway.
        unit: The unit of length, which brings its set: "mm" (N, MPa), "um" (µN, MPa), "m" (N, Pa), "cm"
            (N, N/cm²) or "in" (lbf, psi). By default, it is the power of ten that makes a strut 1 to 10
            long, with MPa, which suits the solvers' absolute tolerances at any size.
        comments: Further lines for the header.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> rod = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.005])
        >>> with TemporaryDirectory() as folder:
        ...     write_deck(rod, Material(210e9, 0.3), Path(folder, "rod.inp"))
        ...     print(Path(folder, "rod.inp").read_text().splitlines()[2])
        ** Units: length 1 m, force 1000000 N, stress 1 MPa.
    """
    if solver not in ("calculix", "abaqus"):
        raise ValueError(f"the solver must be 'calculix' or 'abaqus', not {solver!r}")
    if not isinstance(elements_per_strut, Integral) or elements_per_strut < 1:
        raise ValueError(f"a strut needs a whole number of elements from 1 up, not {elements_per_strut}")
    units = deck_units(frame, unit)
    length_unit = units.length
    result = buckle(replace(frame, solid_joints=False), material, load_case=load_case)
    loading = result.linear.loading
    steps = _platen_steps(result, units) if isinstance(load_case, LoadCase) else _factored_steps(result)
    drive = steps.scale * loading.drive / np.repeat([units.length, 1], 3)
    forces = steps.scale * loading.forces / np.repeat([units.force, units.force * units.length], 3)
    loads = list(load_cards(loading.supports, drive, forces))
    # CalculiX misreports the reactions where a single beam meets a support, but not the energy.
    energy = ["*EL PRINT, ELSET=STRUTS, TOTALS=ONLY", "ELSE"] if solver == "calculix" else ["*ENERGY PRINT"]
    deflection = [] if isinstance(load_case, LoadCase) else ["*NODE FILE", "U"]
    static = ["*STEP", "*STATIC", *loads, *energy, *deflection, "*END STEP"]
    # Abaqus's default, 30 subspace iterations, is too few for a lattice's clustered modes.
    lanczos = ["*BUCKLE, EIGENSOLVER=LANCZOS", f"{_MODES}"]
    modes = ["*BUCKLE", f"{_MODES}, 1e-6"] if solver == "calculix" else lanczos
    buckling = ["*STEP", *modes, *loads, "*NODE FILE", "U", "*END STEP"] if result.modes else []
    node_count = len(frame.joints) + len(frame.struts) * (2 * elements_per_strut - 1)
    lines = [
        "*HEADING",
        f"Buckling of {len(frame.struts)} struts {steps.title}, from lattice-opt, for {solver}",
        f"** Units: length {units.length:g} m, force {units.force:.9g} N, stress {units.stress / 1e6:g} MPa.",
        *([f"** Those are {units.names}."] if units.names else ()),
        *steps.notes,
        *(_POINT_JOINTS if frame.solid_joints else ()),
        *(f"** {line}" for comment in comments for line in comment.splitlines()),
        "*MATERIAL, NAME=SOLID",
        "*ELASTIC",
        f"{material.youngs_modulus / units.stress:.10g}, {material.poisson_ratio:.10g}",
        *(_rigid_material(material, units) if frame.is_rigid.any() else ()),
        *_mesh(frame, material, length_unit, solver, elements_per_strut),
        *(_stubs(frame, loading, length_unit, node_count + 3) if solver == "calculix" else ()),
        *support_cards(loading.supports, frame.joints / length_unit, node_count + 1, node_count + 2),
        # Abaqus would take an earlier static step for a preload, and leave it out of the factor.
        *(static + buckling if solver == "calculix" else buckling + static),
    ]
    Path(path).write_text("\n".join(lines) + "\n", encoding="ascii", errors="replace")


def _rigid_material(material: Material, units: DeckUnits) -> Iterator[str]:
    yield f"** Struts that stand for a solid region have {_RIGID_MODULUS:,.0f} times the modulus."
    yield from ("*MATERIAL, NAME=RIGID", "*ELASTIC")
    yield f"{_RIGID_MODULUS * material.youngs_modulus / units.stress:.10g}, {material.poisson_ratio:.10g}"


def _half_of(critical: float) -> float:
    """Half of a buckling load, rounded. CalculiX finds the factors nearest 1, and skips any far below."""
    return float(f"{0.5 * critical:.1e}")


def _platen_steps(result: Buckling, units: DeckUnits) -> _Steps:
    loading = result.linear.loading
    shortening = _half_of(result.load / result.spring_constant / units.length)
    sways = any(support.sways for support in loading.supports)
    notes = [
        f"** Both steps move the top platen down by {shortening:.6g}.",
        "** The platen load is twice the static step's strain energy, divided by that distance.",
        "** Pc is that load times the first buckling factor.",
        f"** lattice-opt finds Pc = {result.load / units.force:.6g} in these units ({result.load:.6g} N).",
    ]
    scale = shortening * units.length / np.abs(loading.drive).max()
    title = f"between {result.load_case.platens} platens{' that sway' * sways}"
    return _Steps(scale, title + ", on a bonded base" * result.load_case.bonded_base, notes)


def _factored_steps(result: Buckling) -> _Steps:
    title = "under loads on their joints"
    if not result.modes:
        notes = [
            "** The step applies the case's loads. They compress no strut, so there is no buckling step."
        ]
        return _Steps(1.0, title, notes)
    scale = _half_of(result.load)
    notes = [
        f"** Both steps apply the case's loads times {scale:.6g}.",
        "** The case's own buckling factor is that number times the first buckling factor.",
        f"** lattice-opt finds that it is {result.load:.6g}.",
    ]
    return _Steps(scale, title, notes)


def _mesh(frame: Frame, material: Material, length_unit: float, solver: str, divisions: int) -> Iterator[str]:
    """Three-node beams, in one set for each material, direction and radius. Joint i is node i + 1."""
    count = len(frame.struts)
    whole = Struts.of(frame, material)
    halves = whole.divided(np.full(count, 2 * divisions))
    nodes = (halves.joints * whole.length_unit + frame.joints.min(axis=0)) / length_unit
    yield "*NODE, NSET=NODES"
    yield from (f"{number}, {x:.12g}, {y:.12g}, {z:.12g}" for number, (x, y, z) in enumerate(nodes, 1))

    elements = 1 + halves.ends.reshape(count, divisions, 4)[:, :, [0, 1, 3]]
    normals = _normals(whole.axes)
    sections: dict[tuple[float, ...], list[int]] = {}
    traits = np.column_stack([frame.is_rigid, frame.radii / length_unit, normals.round(9)])
    for strut, section in enumerate(traits.tolist()):
        sections.setdefault(tuple(section), []).append(strut)
    for index, ((is_rigid, radius, *normal), members) in enumerate(sections.items(), 1):
        yield f"*ELEMENT, TYPE={'B32R' if solver == 'calculix' else 'B32'}, ELSET=STRUTS{index}"
        for strut in members:
            for number, (start, middle, end) in enumerate(elements[strut], divisions * strut + 1):
                yield f"{number}, {start}, {middle}, {end}"
        yield f"*BEAM SECTION, ELSET=STRUTS{index}, MATERIAL={'RIGID' if is_rigid else 'SOLID'}, SECTION=CIRC"
        yield f"{2 * radius:.12g}, {2 * radius:.12g}" if solver == "calculix" else f"{radius:.12g}"
        yield ", ".join(f"{component:.9f}" for component in normal)
    yield "*ELSET, ELSET=STRUTS, GENERATE"
    yield f"1, {count * divisions}"


def _stubs(frame: Frame, loading: Loading, length_unit: float, number: int) -> Iterator[str]:
    """CalculiX gives a node rotations of its own only where beams meet at an angle, in what it calls a knot.

    At a lone beam's end it ignores a rotation in an *EQUATION, and holding one rotation stiffens the others.
    The new nodes and elements count from `number`.
    """
    axes = frame.spans / frame.lengths[:, None]
    rotations = prescribed_components(loading.supports, len(frame.joints))[:, RX:]
    needs_rotations = np.isin(rotations.sum(axis=1), (1, 2))
    needs_rotations |= loading.drive[:, RX:].any(axis=1) | loading.forces[:, RX:].any(axis=1)
    for support in loading.supports:
        needs_rotations[support.joints] |= RZ in moving_components(support, frame.joints)
        if support.spin:
            needs_rotations |= support.spin.weights(frame.joints)[:, RZ] != 0
    for joint in np.flatnonzero(needs_rotations & (np.bincount(frame.struts.ravel()) == 1)):
        (strut,) = np.flatnonzero((frame.struts == joint).any(axis=1))
        radius = frame.radii[strut] / length_unit
        (normal,) = _normals(axes[[strut]])
        yield from (f"** An unloaded stub, so that node {joint + 1} has rotations of its own.", "*NODE")
        for step in (0, 1):
            x, y, z = frame.joints[joint] / length_unit + (step + 1) * radius * normal
            yield f"{number + step}, {x:.12g}, {y:.12g}, {z:.12g}"
        yield f"*ELEMENT, TYPE=B32R, ELSET=STUB{joint + 1}"
        yield f"{number}, {joint + 1}, {number}, {number + 1}"
        yield f"*BEAM SECTION, ELSET=STUB{joint + 1}, MATERIAL=SOLID, SECTION=CIRC"
        yield f"{2 * radius:.12g}, {2 * radius:.12g}"
        yield ", ".join(f"{component:.9f}" for component in axes[strut])
        number += 2


def _normals(axes: Floats) -> Floats:
    normals = np.cross(axes, np.eye(3)[np.abs(axes).round(9).argmin(axis=1)])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)
