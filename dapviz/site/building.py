"""Writing the site's folder. Every address in it is relative, so it can stand under any path."""

import json
import posixpath
import shutil
from html import escape
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

from dapviz.charts import assets, player
from dapviz.content import frame, pages
from dapviz.engine.plugins import templates
from dapviz.refusal import Refusal
from dapviz.site import packages, runtime
from dapviz.site.drawing import PageDrawing
from dapviz.site.packages import Files
from dapviz.site.session import Session
from dapviz.site.work import Work

ENTRY, WORKER = "site/web/main.js", "site/web/worker.js"
FIRST_TEMPLATE = "adaptive"
FONTS = ("latin", "greek")
COMPONENT_STYLES = {
    "timeline": ("plot/plot.css",),
    "player": player.STYLES,
    "diagram": ("plot/plot.css", "diagrams/diagram.css"),
    "recap": ("plot/plot.css",),
}
MARKS = {"licences.txt", "runtime", "explore"}  # by which a folder is known to be a site of ours, and safe to replace


def _modules(entry: str) -> Files:
    """A script and all that it imports, by their paths in the package."""
    found = {entry: (runtime.OWN / entry).read_bytes()}
    for imported in assets.IMPORT.findall(found[entry].decode()):
        found |= _modules(posixpath.normpath(posixpath.join(posixpath.dirname(entry), imported)))
    return found


def _static_files(cache: Path) -> Files:
    styles = assets.read("common/theme.css", "common/page.css", "diagrams/lesson.css")
    styles += assets.read("blocks.css", "site.css", "controls.css", "editor.css", package=__package__)
    font = packages.from_npm(packages.FONT, cache)
    return {
        **_modules(ENTRY),
        **_modules(WORKER),
        "site.css": styles.encode(),
        "plotly.js": packages.from_npm(packages.PLOTLY, cache)["plotly-basic.min.js"],
        **{f"{name}.woff2": font[f"files/source-sans-3-{name}-wght-normal.woff2"] for name in FONTS},
    }


def first_drawing(page: str) -> list[dict[str, Any]]:
    """What the worker will send on a first visit. The page shows it until the worker has started."""
    messages: list[dict[str, Any]] = []
    session = Session(Work(messages.append), page)
    session.begin()
    PageDrawing(session, messages.append).whole()
    return messages


def _page(name: str, root: str, static: str, downloads: dict[str, Any]) -> bytes:
    start = {
        "root": root,
        "plotly": f"{static}/plotly.js",
        "page": name,
        "downloads": downloads,
        "styles": {kind: assets.read(*files) for kind, files in COMPONENT_STYLES.items()},
        "terms": frame.TERMS,
        "templates": {name: templates.source(name) for name in (FIRST_TEMPLATE, *templates.NAMES)},
        "drawing": first_drawing(name),
    }
    paper, address = pages.PAPER
    html = Template(assets.read("page.html", package=__package__)).substitute(
        title=escape(pages.PAGES[name].title),
        icon=quote((runtime.OWN / "ui/web/icon.svg").read_text(encoding="utf-8").strip()),
        root=root,
        static=f"{root}{static}",
        preloads="\n".join(f'<link rel="modulepreload" href="{root}{static}/{each}">' for each in _modules(ENTRY)),
        about=f'{escape(pages.ABOUT)} <a href="{address}">{escape(paper)}</a>.',
        start=json.dumps(start, separators=(",", ":")).replace("<", "\\u003c"),  # so that no text can end the script
    )
    return html.encode()


def build(folder: Path, cache: Path) -> None:
    """What can change has its digest in its name, so that no browser mixes the files of two versions."""
    if folder.exists() and any(folder.iterdir()) and not all((folder / mark).exists() for mark in MARKS):
        raise Refusal(f"{folder} holds other files, which building the site there would delete")
    static_files = _static_files(cache)
    static = f"static-{runtime.digest(runtime.zipped(static_files))}"
    files = {f"{static}/{name}": content for name, content in static_files.items()} | packages.licences(cache)
    downloads = {}
    for name, packed in runtime.downloads(cache).items():
        # Not .gz, which some hosts would unpack on the way.
        path = f"runtime/{name}-{runtime.digest(packed)}.bin"
        files[path], downloads[name] = packed, {"path": path, "bytes": len(packed)}
    # Every static host answers PAGE?s=… with PAGE/index.html, most by a redirect that keeps the query.
    files["index.html"] = _page(pages.HOME, "./", static, downloads)
    files |= {f"{name}/index.html": _page(name, "../", static, downloads) for name in pages.PAGES}
    shutil.rmtree(folder, ignore_errors=True)
    runtime.write(files, folder)
