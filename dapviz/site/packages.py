"""What the site carries of other projects, at pinned versions. npm and pip fetch it once, into a folder of ours."""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from dapviz.refusal import Refusal

PYODIDE = "pyodide@314.0.8"
NUMPY = "numpy==2.6.0rc1"
WHEEL_TAGS = ("--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14")  # must suit PYODIDE
PLOTLY = "plotly.js-basic-dist-min@4.1.1"
FONT = "@fontsource-variable/source-sans-3@5.3.1"
LICENCE_TEXTS = "spdx-license-list@6.12.0"  # Pyodide's package names its licence, but lacks the text

Files = dict[str, bytes]


def program(name: str) -> str:
    if not (path := shutil.which(name)):
        raise Refusal(f"building the site needs {name}, which comes with Node.js. Install that, and try again")
    return path


def _fetched(package: str, cache: Path, command: Callable[[str], list[str]]) -> Path:
    """`command` downloads one file into the folder that it is given."""
    kept = cache / package.lstrip("@").replace("/", "-")
    if not kept.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as folder:
            done = subprocess.run(command(folder), capture_output=True, text=True)
            if done.returncode:
                raise Refusal(f"{package} could not be fetched:\n{done.stderr.strip()}")
            next(Path(folder).iterdir()).replace(kept)  # whole or not at all
    return kept


def from_npm(package: str, cache: Path) -> Files:
    archive = _fetched(package, cache, lambda folder: [program("npm"), "pack", package, "--pack-destination", folder])
    with tarfile.open(archive) as members:
        return {each.name.partition("/")[2]: file.read() for each in members if (file := members.extractfile(each))}


def numpy_wheel(cache: Path) -> Files:
    download = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", *WHEEL_TAGS, NUMPY]
    with zipfile.ZipFile(_fetched(NUMPY, cache, lambda folder: [*download, "--dest", folder])) as wheel:
        return {name: wheel.read(name) for name in wheel.namelist() if not name.endswith("/")}


def licences(cache: Path) -> Files:
    standard = from_npm(LICENCE_TEXTS, cache)

    def text_of(identifier: str) -> str:
        return json.loads(standard[f"licenses/{identifier}.json"])["licenseText"]

    of_numpy = (
        f"==== {name.rpartition('dist-info/licenses/')[2]}\n\n{text.decode()}"
        for name, text in numpy_wheel(cache).items()
        if "licenses" in PurePosixPath(name).parts
    )
    source = json.loads(from_npm(PYODIDE, cache)["package.json"])["homepage"]
    sections = {
        PYODIDE: f"Unchanged. Its source code is at {source}\n\n{text_of('MPL-2.0')}",
        "Python, which is part of Pyodide": text_of("Python-2.0.1"),
        NUMPY: "Without its tests, type stubs and build tools.\n\n" + "\n\n".join(of_numpy),
        PLOTLY: from_npm(PLOTLY, cache)["LICENSE"].decode(),
        FONT: from_npm(FONT, cache)["LICENSE"].decode(),
    }
    rule = "#" * 80
    return {
        "licences.txt": "\n\n".join(f"{rule}\n{name}\n{rule}\n\n{text}" for name, text in sections.items()).encode()
    }
