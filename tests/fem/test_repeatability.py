"""A result depends on its input alone, to the last bit: a resumed campaign relies on it."""

import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fem
from benchmarks.buckling.designs import RESIN, frame_of, irregular_frame

FRAME = frame_of("face:ABCD-DCBA-BBDA-CADB", layers=3)
ANALYSE = (
    "import fem, pickle, sys; pickle.dump(fem.buckle(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
)


def bits(result):
    arrays = result.axial_forces, result.displacements, result.modes[0].strut_shapes()
    return result.load, result.spring_constant, *(array.tobytes() for array in arrays)


def test_earlier_calls_change_nothing():
    first = bits(fem.buckle(FRAME, RESIN))
    for other in (irregular_frame(0), frame_of("edge:AD", layers=2)):
        fem.buckle(other, fem.Material(1.0, 0.1), modes=2)
    assert bits(fem.buckle(FRAME, RESIN)) == first


def test_asking_for_more_modes_does_not_change_the_load():
    frame = irregular_frame(2)
    several = fem.buckle(frame, RESIN, modes=3)
    assert several.load == several.modes[0].load == fem.buckle(frame, RESIN).load


def test_blas_threads_change_nothing_and_are_left_as_they_were():
    with threadpool_limits(1):
        alone = bits(fem.buckle(FRAME, RESIN))
    with threadpool_limits(3):
        before = threadpool_info()
        assert bits(fem.buckle(FRAME, RESIN)) == alone
        assert threadpool_info() == before


def test_analyses_in_python_threads_do_not_disturb_one_another():
    frames = [FRAME, frame_of("edge:AD-CB", layers=2), irregular_frame(3)] * 4
    expected = [bits(fem.buckle(frame, RESIN)) for frame in frames[:3]] * 4
    # Set from a thread that then ends, since threadpoolctl lets no other thread overrule a live one.
    with ThreadPoolExecutor(1) as setter:
        two_threads = setter.submit(threadpool_limits, 2).result()
    with two_threads, ThreadPoolExecutor(4) as pool:
        before = threadpool_info()
        assert list(pool.map(lambda frame: bits(fem.buckle(frame, RESIN)), frames)) == expected
        assert threadpool_info() == before


def test_the_global_random_generator_is_left_alone():
    before = pickle.dumps(np.random.get_bit_generator().state)
    fem.buckle(irregular_frame(0), RESIN, modes=2)
    assert pickle.dumps(np.random.get_bit_generator().state) == before


@pytest.mark.slow
def test_two_new_processes_share_a_cache_outside_a_read_only_installation(tmp_path):
    package = tmp_path / "site" / "fem"
    home = tmp_path / "home"
    shutil.copytree(Path(fem.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the cache folder's place stops even root from writing there.
    for source in package.rglob("__init__.py"):
        source.with_name("__pycache__").touch()
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home), "OPENBLAS_NUM_THREADS": "2"}

    def analyse(_):
        run = subprocess.run(
            [sys.executable, "-c", ANALYSE],
            input=pickle.dumps((FRAME, RESIN)),
            cwd=package.parent,
            env=environment,
            capture_output=True,
        )
        assert (run.returncode, run.stderr) == (0, b"")
        return bits(pickle.loads(run.stdout))

    def cache():
        return {path: path.stat().st_mtime_ns for path in home.rglob("*.nbc")}

    expected = bits(fem.buckle(FRAME, RESIN))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(analyse, range(2))) == [expected] * 2
    compiled = cache()
    assert compiled
    assert analyse(None) == expected
    assert cache() == compiled
