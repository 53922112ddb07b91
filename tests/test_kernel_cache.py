"""A damaged cache of compiled kernels, or a full disk, costs time and nothing else."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# It prints a cost, and how many kernels came from the cache.
PRICING = """
import dapviz
from dapviz.core import cost
print(dapviz.cost([1, 0], [1], d=4), cost.batches.compiled.stats.cache_hits.total())
"""
COMPILED, LOADED = "1.25 0\n", "1.25 1\n"


def priced(cache, first=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "NUMBA_DISABLE_JIT": "0"}
    return subprocess.check_output([sys.executable, "-c", first + PRICING], cwd=ROOT, env=environment, text=True)


@pytest.mark.parametrize(("pattern", "bytes_left"), [("*.nbi", 0), ("*.nbc", 500)])
def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path, pattern, bytes_left):
    priced(tmp_path)
    for path in tmp_path.rglob(pattern):
        os.truncate(path, bytes_left)
    assert [priced(tmp_path), priced(tmp_path)] == [COMPILED, LOADED]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on a file's size")
@pytest.mark.parametrize("room", [0, 4_000], ids=["for nothing", "for the index alone"])
def test_a_disk_that_takes_no_more_bytes_only_means_compiling(tmp_path, room):
    full = f"import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    assert [priced(tmp_path, full), priced(tmp_path), priced(tmp_path)] == [COMPILED, COMPILED, LOADED]


def test_no_room_for_numbas_own_subfolder_only_means_compiling(tmp_path):
    priced(tmp_path)
    (subfolder,) = {path.parent for path in tmp_path.rglob("*.nbi")}
    subfolder.rename(tmp_path / "aside")
    subfolder.touch()
    assert [priced(tmp_path), priced(tmp_path)] == [COMPILED, COMPILED]
