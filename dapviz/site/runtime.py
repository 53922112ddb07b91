"""The Python that a visitor downloads: Pyodide, NumPy and dapviz, as a few packed files.

Compiling modules is most of the work of starting, so those that the start imports come compiled. Only the runtime's
own Python can do that, and here it runs under Node.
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

OWN = Path(__file__).parents[1]
APP_ONLY = ("ui", "commands", "_app", "__pycache__")
UNUSED_FOLDERS = ("tests", "f2py", "include", "_pyinstaller", "_examples")
COMPILER = Path(__file__).with_name("precompile.mjs")


def zipped(files: Files) -> bytes:
    """Not compressed, because the whole packs better than its files do. The same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def _unzipped(data: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def write(files: Files, folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _numpy(cache: Path) -> Files:
    def is_used(path: PurePosixPath) -> bool:
        return path.suffix in (".py", ".so") and not set(path.parts) & set(UNUSED_FOLDERS)

    return {name: content for name, content in packages.numpy_wheel(cache).items() if is_used(PurePosixPath(name))}


def _dapviz() -> Files:
    paths = (path for path in OWN.rglob("*") if path.is_file() and not set(path.relative_to(OWN).parts) & {*APP_ONLY})
    files = {path: path.read_bytes() for path in paths} | {gallery_figures.FILE: gallery_figures.as_json()}
    return {path.relative_to(OWN.parent).as_posix(): content for path, content in files.items()}


def _compiled(pyodide: Files, libraries: Files) -> Files:
    """Bytecode, under the name of its source with a `c` added. The standard library's is under `stdlib/`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(pyodide | {"libraries.zip": zipped(libraries)}, folder)
        done = subprocess.run([packages.program("node"), COMPILER, folder], capture_output=True, text=True)
        if done.returncode:
            raise Refusal(f"dapviz did not start in Pyodide under Node:\n{done.stderr[-3000:].strip()}")
        return _unzipped((folder / "compiled.zip").read_bytes())


def _with_bytecode(sources: Files, compiled: Files, folder: str = "") -> Files:
    """A compiled module takes the place of its source."""
    found = {}
    for name, content in sources.items():
        bytecode = compiled.get(f"{folder}{name}c")
        found[f"{name}c" if bytecode else name] = bytecode or content
    return found


def downloads(cache: Path) -> Files:
    """By the names that runtime.js knows. Each is packed with gzip, which not every host would do."""
    pyodide, numpy, dapviz = packages.from_npm(packages.PYODIDE, cache), _numpy(cache), _dapviz()
    compiled = _compiled(pyodide, numpy | dapviz)
    files = {
        "pyodide.mjs": pyodide["pyodide.mjs"],
        "pyodide.asm.mjs": pyodide["pyodide.asm.mjs"],
        "pyodide.asm.wasm": pyodide["pyodide.asm.wasm"],
        "pyodide-lock.json": pyodide["pyodide-lock.json"],
        "python_stdlib.zip": zipped(_with_bytecode(_unzipped(pyodide["python_stdlib.zip"]), compiled, "stdlib/")),
        "numpy.zip": zipped(_with_bytecode(numpy, compiled)),
        "dapviz.zip": zipped(_with_bytecode(dapviz, compiled)),
    }
    return {name: gzip.compress(content, 6, mtime=0) for name, content in files.items()}
