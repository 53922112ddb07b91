import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import dapviz
from dapviz.io import read_types

ROOT = Path(__file__).parents[1]


def test_the_released_names_still_exist():
    released = (
        "compare cost eta find_worst learn losses opt perturb plot read run sample show stable_solution sweep tau"
        " backtest exercise trade_off weak_spots"
    )
    assert set(released.split()) <= {name for name in dapviz.__all__ if callable(getattr(dapviz, name))}
    assert dapviz.ReadError is read_types.ReadError and "ReadError" in dapviz.__all__


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder)
    return folder


def test_the_wheel_carries_the_whole_app(unpacked_wheel):
    for pattern in ("app.py", "pages/*.py", ".streamlit/config.toml"):
        assert all((unpacked_wheel / "dapviz/_app" / path.relative_to(ROOT)).is_file() for path in ROOT.glob(pattern))
    assets = [path for path in ROOT.glob("dapviz/**/web/**/*") if path.is_file()]
    assert assets and all((unpacked_wheel / path.relative_to(ROOT)).is_file() for path in assets)


def test_it_runs_with_nowhere_to_keep_compiled_kernels(unpacked_wheel, tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache")}
    check = "import dapviz; print(dapviz.__file__, dapviz.cost([1, 0], [1], d=4))"
    printed = subprocess.check_output([sys.executable, "-c", check], cwd=unpacked_wheel, env=environment, text=True)
    assert printed.startswith(str(unpacked_wheel)) and printed.endswith(" 1.25\n")


def test_compiled_kernels_do_not_outlast_a_constant_that_they_hold(unpacked_wheel, tmp_path):
    shutil.copytree(unpacked_wheel / "dapviz", tmp_path / "dapviz")
    check = [sys.executable, "-c", "from dapviz.core import kernel_cache; print(kernel_cache.folder_for('algorithms'))"]
    before = subprocess.check_output(check, cwd=tmp_path)
    assert subprocess.check_output(check, cwd=tmp_path) == before
    progress = tmp_path / "dapviz/core/progress.py"
    progress.write_text(progress.read_text().replace("STOP, DONE, TOTAL =", "DONE, STOP, TOTAL ="))
    assert subprocess.check_output(check, cwd=tmp_path) != before


def test_it_runs_as_plain_numba_where_its_internals_have_moved():
    check = """
import numba.core.event, numba.extending
hidden = [(numba.core.event, "Listener"), (numba.extending, "typeof_impl")]
hidden += [(numba, "config"), (numba.types, "unliteral")]
kept = [vars(module).pop(name) for module, name in hidden]
import dapviz
from dapviz.core import cost, jit
for (module, name), value in zip(hidden, kept):  # numba itself needs them to compile
    setattr(module, name, value)
assert not isinstance(cost.batches, jit._Kernel) and not jit.is_compiling()
print(dapviz.cost([1, 0], [1], d=4))
"""
    assert subprocess.check_output([sys.executable, "-c", check], cwd=ROOT, text=True) == "1.25\n"
