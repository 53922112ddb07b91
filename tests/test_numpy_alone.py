"""The teaching pages must work with NumPy alone and with no threads, as in a browser, and give the compiled results."""

import ast
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import dapviz
from dapviz import io
from tests import tour

ROOT = Path(__file__).parents[1]
CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
CONTRACT = next(each for each in CONTRACTS if "need only NumPy" in each["name"])
# The modules that exist to use one of the libraries. The rest imports them only when that is needed.
BOUNDARIES = {"core.compiler", "core.kernel_cache", "engine.trace_frame", "sharing.exports"}

BLOCKING = f"""
import sys, threading

def refuse(thread):
    raise RuntimeError("can't start new thread")

sys.modules.update(dict.fromkeys({CONTRACT["forbidden_modules"]}))
threading.Thread.start = refuse
"""


def python(code, *flags):
    done = subprocess.run([sys.executable, *flags, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def modules_in(source):
    path = ROOT / source.replace(".", "/")
    files = path.rglob("*.py") if path.is_dir() else [path]
    return [".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for file in files]


def test_every_module_of_the_contract_can_be_imported():
    modules = [module for source in CONTRACT["source_modules"] for module in modules_in(source)]
    wanted = [module for module in modules if module.removeprefix("dapviz.") not in BOUNDARIES]
    assert "dapviz.teaching.lesson.screen" in wanted
    python(BLOCKING + "\n".join(f"import {module}" for module in wanted))


@pytest.fixture(scope="module")
def toured_alone():
    return python(f"{BLOCKING}\nimport json\nfrom tests import tour\nprint(json.dumps(tour.results()))")


@pytest.mark.heavy
def test_the_results_are_those_of_the_compiled_kernels(toured_alone):
    alone, compiled = json.loads(toured_alone.stdout), tour.results()
    assert all(compiled.values()) and tour.differences(alone, compiled) == []


@pytest.mark.heavy
def test_the_only_warning_is_that_numba_is_missing(toured_alone):
    assert toured_alone.stderr.count("Warning: ") == 1 and "could not import numba" in toured_alone.stderr


def test_a_browser_gets_no_warning():
    code = "import numpy\nsys.platform = 'emscripten'\nimport dapviz\nprint(dapviz.opt([1, 0, 1], d=4).cost)"
    assert python(BLOCKING + code, "-W", "error").stdout == "1.5\n"  # one ack, and one request waits two steps


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_the_command_answers_without_importing_any_library(flag):
    code = f"import sys\nsys.modules['numpy'] = None\nfrom dapviz import cli\ncli.main([{flag!r}])"
    assert "dapviz" in python(BLOCKING + code).stdout


@pytest.mark.parametrize("package", [dapviz, io])
def test_type_checkers_see_the_names_that_are_imported_on_first_use(package):
    imports = [node for node in ast.walk(ast.parse(Path(package.__file__).read_text())) if isinstance(node, ast.If)]
    homes = {alias.name: node.module for node in imports[0].body for alias in node.names}
    offered = set(getattr(package, "__all__", homes))
    assert offered == set(homes) <= set(dir(package))
    assert all(getattr(package, name) is getattr(sys.modules[home], name) for name, home in homes.items())
    assert not hasattr(package, "no_such_name")
