"""Reads the components' JavaScript and CSS from a package's `web` folder. There is no build step."""

import posixpath
import re
from functools import cache
from importlib import resources

RELATIVE_IMPORT = re.compile(r'^import [^;]+ from "(\.[\w./]+)";\n', re.MULTILINE)


@cache
def read(*names: str, package: str = "dapviz.charts") -> str:
    """Return the text of the named files in the package's `web` folder, joined by newlines."""
    return "\n".join((resources.files(package) / "web" / name).read_text(encoding="utf-8") for name in names)


@cache
def script(entry: str, package: str = "dapviz.charts") -> str:
    """Bundle the JavaScript module `entry` and everything that it imports into one script.

    A Streamlit component cannot import other files. Each module comes after its dependencies, and the import statements
    are removed, so the modules' top-level names must all differ.
    """
    modules: list[str] = []

    def add_with_dependencies(name: str) -> None:
        if name not in modules:
            for imported in RELATIVE_IMPORT.findall(read(name, package=package)):
                add_with_dependencies(posixpath.normpath(posixpath.join(posixpath.dirname(name), imported)))
            modules.append(name)

    add_with_dependencies(entry)
    return RELATIVE_IMPORT.sub("", read(*modules, package=package))
