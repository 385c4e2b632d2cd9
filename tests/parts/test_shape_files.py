import zipfile

import numpy as np
import pytest
import trimesh

from lattice_opt import InputError
from lattice_opt.config.shape_files.reading import read_part

ORIGIN = np.array([100.0, -50.0, 7.0])


@pytest.fixture
def block():
    return trimesh.creation.box(bounds=[ORIGIN, np.add(ORIGIN, [30, 20, 10])])


def check_block(part, metres=1e-3):
    assert part.shape.volume == pytest.approx(6000 * metres**3, rel=5e-3)
    assert part.shape.bounds[0] == pytest.approx(ORIGIN * metres)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.STL", {"file_type": "stl"}),
        ("a.stl", {"file_type": "stl_ascii"}),
        ("a.obj", {}),
        ("a.ply", {}),
        ("a.ply", {"encoding": "ascii"}),
    ],
)
def test_another_program_s_mesh_is_read(block, tmp_path, name, options):
    block.export(tmp_path / name, **options)
    check_block(read_part(tmp_path / name, None))


def test_a_binary_stl_may_begin_with_solid_and_be_padded(block, tmp_path):
    (path := tmp_path / "a.stl").write_bytes(
        b"solid part".ljust(80) + block.export(file_type="stl")[80:] + b"\0\0"
    )
    check_block(read_part(path, "in"), 0.0254)


def test_a_unit_in_an_stl_s_header_holds_unless_one_is_given(block, tmp_path):
    (path := tmp_path / "a.stl").write_bytes(b"UNITS=cm".ljust(80) + block.export(file_type="stl")[80:])
    check_block(read_part(path, None), 0.01)
    check_block(read_part(path, "m"), 1.0)


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", " ")])
def test_a_text_stl_is_read_however_it_was_saved(block, tmp_path, encoding, line_end):
    text = block.export(file_type="stl_ascii").upper().replace(".", ",").replace("\n", line_end)
    (path := tmp_path / "a.stl").write_bytes(text.encode(encoding))
    check_block(read_part(path, None))


def test_flipped_doubled_and_missing_faces_are_mended(block, tmp_path):
    block = block.subdivide().subdivide().subdivide()
    faces = block.faces.copy()
    faces[::3] = faces[::3, ::-1]
    trimesh.Trimesh(block.vertices, np.vstack([faces[2:], faces[10:40]]), process=False).export(
        tmp_path / "a.stl"
    )
    check_block(read_part(tmp_path / "a.stl", None))


def test_an_obj_may_have_faces_that_are_not_convex(tmp_path):
    outline = [(2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0)]
    lines = ["mtllib gone.mtl", *(f"v {x} {y} {z}" for z in (0, 1) for x, y in outline)]
    lines += ["f 6/1 5/1 4/1 3/1 2/1 1/1", "f -6 -5 -4 -3 -2 -1 # the top"]
    lines += [f"f {n + 1} {(n + 1) % 6 + 1} {(n + 1) % 6 + 7} {n + 7}" for n in range(6)]
    (path := tmp_path / "angle.obj").write_text("\n".join(lines))
    shape = read_part(path, "m").shape
    assert (shape.volume, shape.footprint) == pytest.approx((3, 3), rel=5e-3)


def test_a_3mf_has_its_own_unit_and_places_its_objects(block, tmp_path):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in block.vertices - ORIGIN)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in block.faces)
    with zipfile.ZipFile(path := tmp_path / "a.3MF", "w") as archive:
        archive.writestr(
            "_rels/.rels", '<Relationships><R Type="a/3dmodel" Target="/a.model"/></Relationships>'
        )
        archive.writestr(
            "a.model",
            f'<model unit="inch"><resources><object id="1"><mesh><vertices>{vertices}</vertices>'
            f"<triangles>{triangles}</triangles></mesh></object></resources>"
            '<build><item objectid="1" transform="-1 0 0 0 1 0 0 0 1 130 -50 7"/></build></model>',
        )
    check_block(read_part(path, None), 0.0254)


def test_a_step_file_keeps_its_round_faces(tmp_path):
    gmsh = pytest.importorskip("gmsh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.occ.addCylinder(5, 5, 40, 0, 0, 15, 6)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "a.step"))
    finally:
        gmsh.finalize()
    shape = read_part(tmp_path / "a.step", None).shape
    assert shape.volume == pytest.approx(np.pi * 6e-3**2 * 15e-3, rel=5e-3)
    assert shape.bounds[:, 2] == pytest.approx([0.04, 0.055])
    assert shape.face_numbers.max() == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.stl", b"", "empty"),
        ("a.stl", b"hello", "no triangles"),
        ("a.stl", bytes(80) + (12).to_bytes(4, "little") + bytes(120), "2 of 12 triangles"),
        ("a.stl", b"solid\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\n\n", "cut short"),
        ("a.stl", b"solid\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendsolid", "nothing|no volume"),
        ("a.stl", b"solid\nvertex 0 0 nan\nvertex 1 0 0\nvertex 0 1 0\nendsolid", "not a finite number"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n", "damaged|not among the vertices"),
        ("a.ply", b"ply\nformat ascii 1.0\nelement face 5000000\nend_header\n", "limit is 1,000,000"),
        ("a.3mf", b"not a zip", "zip archive"),
        ("a.step", b"ISO-10303-21;", "cannot be read|no faces"),
        ("a.sldprt", b"x", r"must end in one of \.stl"),
    ],
)
def test_a_faulty_file_is_named_with_its_cause(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*({message})"):
        read_part(tmp_path / name, None)


def test_an_oversized_stl_is_refused_by_its_header(tmp_path):
    with (path := tmp_path / "a.stl").open("wb") as file:
        file.write(bytes(80) + (2_000_000).to_bytes(4, "little"))
        file.truncate(84 + 50 * 2_000_000)
    with pytest.raises(InputError, match="2,000,000 triangles, and the limit"):
        read_part(path, None)
