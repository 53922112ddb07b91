"""The components' JavaScript and CSS, read from a package's `web` folder. There is no build step."""

import posixpath
import re
from functools import cache
from importlib import resources

IMPORT = re.compile(r'^import [^;]+ from "(\.[\w./]+)";\n', re.MULTILINE)


@cache
def read(*names: str, package: str = "dapviz.charts") -> str:
    return "\n".join((resources.files(package) / "web" / name).read_text(encoding="utf-8") for name in names)


@cache
def script(entry: str, package: str = "dapviz.charts") -> str:
    """A module and all that it imports as one text, for a component cannot import its neighbours."""
    ordered: list[str] = []

    def add(name: str) -> None:
        if name not in ordered:
            for imported in IMPORT.findall(read(name, package=package)):
                add(posixpath.normpath(posixpath.join(posixpath.dirname(name), imported)))
            ordered.append(name)

    add(entry)
    return IMPORT.sub("", read(*ordered, package=package))
