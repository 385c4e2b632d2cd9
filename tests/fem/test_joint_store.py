"""No state of the cache folder changes a result."""

import numpy as np
import pytest

from fem import Frame, Material, buckle
from fem.elements.joints import library, store

KNEE = Frame([[0, 0, 0], [0.3, 0, 0.5], [0, 0, 1]], [[0, 1], [1, 2]], [0.02, 0.02], solid_joints=True)
VALUES = np.arange(60.0).reshape(10, 6)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "user_cache_path", lambda name: tmp_path / name)
    return tmp_path / "lattice-opt" / "joints"


def fresh_load():
    for cached in (library.joint_element, library._turned_element, library._stored_element):
        cached.cache_clear()
    return buckle(KNEE, Material(2e9, 0.35)).load


def test_zeroed_files_are_solved_again_and_mended(folder, monkeypatch):
    right = fresh_load()
    paths = list(folder.iterdir())
    assert paths
    for path in paths:
        stored = path.read_bytes()
        path.write_bytes(stored[:128].ljust(len(stored), b"\0"))
    assert fresh_load() == right
    monkeypatch.setattr(library, "reduce_joint", None)
    assert fresh_load() == right


def test_any_changed_byte_or_lost_end_is_noticed(folder):
    store.save("a", VALUES)
    assert np.array_equal(store.load("a"), VALUES)
    path = folder / "a.npy"
    stored = path.read_bytes()
    for at in range(len(stored)):
        for damaged in (stored[:at], stored[:at] + bytes([stored[at] ^ 1]) + stored[at + 1 :]):
            path.write_bytes(damaged)
            assert store.load("a") is None


def test_the_file_of_another_joint_is_noticed(folder):
    store.save("a", VALUES)
    (folder / "a.npy").rename(folder / "b.npy")
    assert store.load("b") is None


def test_a_folder_in_place_of_a_file_is_left_alone(folder):
    (folder / "a.npy").mkdir(parents=True)
    store.save("a", VALUES)
    assert store.load("a") is None
    assert [path.name for path in folder.iterdir()] == ["a.npy"]


def test_a_file_in_place_of_the_folder_is_left_alone(folder):
    folder.parent.write_text("mine")
    store.save("a", VALUES)
    assert store.load("a") is None
    assert folder.parent.read_text() == "mine"


def test_a_user_with_no_home_gets_no_files(tmp_path, monkeypatch):
    pwd = pytest.importorskip("pwd")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pwd, "getpwuid", lambda uid: {}[uid])
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    store.save("a", VALUES)
    assert store.load("a") is None
    assert not list(tmp_path.iterdir())
