"""Build the Python runtime that a visitor downloads: Pyodide, NumPy and dapviz, as a few compressed files.

Compiling modules takes most of the start-up time, so the modules that are imported at start-up are precompiled. The
bytecode must come from Pyodide's own Python, which the build runs under Node.
"""

import gzip
import hashlib
import io
import subprocess
import tempfile
import zipfile
from pathlib import Path, PurePosixPath

from dapviz.refusal import Refusal
from dapviz.site import gallery_figures, packages
from dapviz.site.packages import Files

PACKAGE_FOLDER = Path(__file__).parents[1]
EXCLUDED_DAPVIZ_FOLDERS = {"ui", "commands", "_app", "__pycache__"}
EXCLUDED_NUMPY_FOLDERS = {"tests", "f2py", "include", "_pyinstaller", "_examples"}
PRECOMPILE_SCRIPT = Path(__file__).with_name("precompile.mjs")


def zip_files(files: Files) -> bytes:
    """Return an uncompressed zip archive of `files`. The same files always give the same bytes.

    Compressing the whole archive afterwards gives a smaller result than compressing each file.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def _unzip(data: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def digest(data: bytes) -> str:
    """Return a short hash of `data`, for use in a file name."""
    return hashlib.sha256(data).hexdigest()[:12]


def write_files(files: Files, folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _numpy_files(cache: Path) -> Files:
    """Return NumPy's modules and compiled extensions, without its tests, type stubs and build tools."""

    def is_needed(path: PurePosixPath) -> bool:
        return path.suffix in (".py", ".so") and EXCLUDED_NUMPY_FOLDERS.isdisjoint(path.parts)

    wheel = packages.numpy_wheel_files(cache)
    return {name: content for name, content in wheel.items() if is_needed(PurePosixPath(name))}


def _dapviz_files() -> Files:
    """Return the files of dapviz that the site needs, together with the precomputed figures of the failure cases."""
    files = {
        path: path.read_bytes()
        for path in PACKAGE_FOLDER.rglob("*")
        if path.is_file() and EXCLUDED_DAPVIZ_FOLDERS.isdisjoint(path.relative_to(PACKAGE_FOLDER).parts)
    }
    files[gallery_figures.FILE] = gallery_figures.as_json()
    return {path.relative_to(PACKAGE_FOLDER.parent).as_posix(): content for path, content in files.items()}


def _precompile(pyodide: Files, libraries: Files) -> Files:
    """Start dapviz in Pyodide under Node, and return the bytecode of every module that the start imports.

    The bytecode of `name.py` has the key `name.pyc`. The standard library's keys begin with `stdlib/`.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(pyodide | {"libraries.zip": zip_files(libraries)}, folder)
        command = [packages.find_node_program("node"), str(PRECOMPILE_SCRIPT), name]
        process = subprocess.run(command, capture_output=True, text=True)
        if process.returncode:
            raise Refusal(f"dapviz did not start in Pyodide under Node:\n{process.stderr[-3000:].strip()}")
        return _unzip((folder / "compiled.zip").read_bytes())


def _replace_with_bytecode(sources: Files, compiled: Files, prefix: str = "") -> Files:
    """Return `sources` with each .py file replaced by its .pyc file, if `compiled` has that file under `prefix`."""
    files = {}
    for name, source in sources.items():
        bytecode_name = f"{name}c"  # x.py becomes x.pyc
        if bytecode := compiled.get(prefix + bytecode_name):
            files[bytecode_name] = bytecode
        else:
            files[name] = source
    return files


def build_downloads(cache: Path) -> Files:
    """Return the runtime's files, keyed by the names that worker.js uses.

    Each file is compressed with gzip here, because not every host compresses its responses.
    """
    pyodide = packages.npm_package_files(packages.PYODIDE, cache)
    numpy, dapviz = _numpy_files(cache), _dapviz_files()
    standard_library = _unzip(pyodide["python_stdlib.zip"])
    compiled = _precompile(pyodide, numpy | dapviz)
    files = {
        "pyodide.mjs": pyodide["pyodide.mjs"],
        "pyodide.asm.mjs": pyodide["pyodide.asm.mjs"],
        "pyodide.asm.wasm": pyodide["pyodide.asm.wasm"],
        "pyodide-lock.json": pyodide["pyodide-lock.json"],
        "python_stdlib.zip": zip_files(_replace_with_bytecode(standard_library, compiled, "stdlib/")),
        "numpy.zip": zip_files(_replace_with_bytecode(numpy, compiled)),
        "dapviz.zip": zip_files(_replace_with_bytecode(dapviz, compiled)),
    }
    return {name: gzip.compress(content, compresslevel=6, mtime=0) for name, content in files.items()}
