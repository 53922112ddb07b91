"""Build the static site's folder. Every URL in the site is relative, so the site can be served under any path."""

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

MAIN_SCRIPT, WORKER_SCRIPT = "site/web/main.js", "site/web/worker.js"
STARTUP_SCRIPT = "site/web/startup.js"
# The least that a host's Content-Security-Policy must allow. The page shows it when a policy blocks the site.
SECURITY_POLICY = (
    "default-src 'self'",
    "script-src 'self' blob: 'wasm-unsafe-eval'",
    "connect-src 'self' blob:",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' blob: data:",
)
DEFAULT_TEMPLATE = "adaptive"
FONT_SUBSETS = ("latin", "greek")
COMPONENT_STYLES = {
    "timeline": ("plot/plot.css",),
    "player": player.STYLES,
    "diagram": ("plot/plot.css", "diagrams/diagram.css"),
    "recap": ("plot/plot.css",),
}
# A folder that has all of these entries is an earlier build of the site, and is safe to replace.
SITE_ENTRIES = {"licences.txt", "runtime", "explore"}


def _script_with_imports(entry: str) -> Files:
    """Return the script `entry` and every script that it imports, directly or not, keyed by path in the package."""
    scripts = {entry: (runtime.PACKAGE_FOLDER / entry).read_bytes()}
    for imported in assets.RELATIVE_IMPORT.findall(scripts[entry].decode()):
        scripts |= _script_with_imports(posixpath.normpath(posixpath.join(posixpath.dirname(entry), imported)))
    return scripts


def _static_files(cache: Path) -> Files:
    """Return the site's scripts, stylesheet and fonts, keyed by their paths in the static folder."""
    styles = assets.read("common/theme.css", "common/page.css", "diagrams/lesson.css")
    styles += assets.read("blocks.css", "site.css", "controls.css", "editor.css", package=__package__)
    styles += assets.read("common/explore.css")
    font = packages.npm_package_files(packages.FONT, cache)
    return {
        **_script_with_imports(STARTUP_SCRIPT),
        **_script_with_imports(MAIN_SCRIPT),
        **_script_with_imports(WORKER_SCRIPT),
        "site.css": styles.encode(),
        "plotly.js": packages.npm_package_files(packages.PLOTLY, cache)["plotly-basic.min.js"],
        **{f"{name}.woff2": font[f"files/source-sans-3-{name}-wght-normal.woff2"] for name in FONT_SUBSETS},
    }


def first_drawing(page: str) -> list[dict[str, Any]]:
    """Return the messages that the worker sends to draw `page` on a first visit, to be shown while Python starts."""
    messages: list[dict[str, Any]] = []
    session = Session(Work(messages.append), page)
    session.load_tab()
    PageDrawing(session, messages.append).draw()
    return messages


def _render_page(name: str, root: str, static_folder: str, downloads: dict[str, Any]) -> bytes:
    """Return the HTML of the page `name`, including the data that main.js starts from.

    `root` is the relative URL from the page to the site's top folder. `downloads` lists the runtime's files.
    """
    start_data = {
        "root": root,
        "plotly": f"{static_folder}/plotly.js",
        "page": name,
        "downloads": downloads,
        "styles": {kind: assets.read(*files) for kind, files in COMPONENT_STYLES.items()},
        "terms": frame.TERMS,
        "templates": {name: templates.source(name) for name in (DEFAULT_TEMPLATE, *templates.NAMES)},
        "drawing": first_drawing(name),
    }
    # A "<" in the data could otherwise close the <script> element that holds the data.
    start_json = json.dumps(start_data, separators=(",", ":")).replace("<", "\\u003c")
    static_url = f"{root}{static_folder}"
    preloads = (f'<link rel="modulepreload" href="{static_url}/{path}">' for path in _script_with_imports(MAIN_SCRIPT))
    paper_title, paper_url = pages.PAPER
    html = Template(assets.read("page.html", package=__package__)).substitute(
        title=escape(pages.PAGES[name].title),
        icon=quote((runtime.PACKAGE_FOLDER / "ui/web/icon.svg").read_text(encoding="utf-8").strip()),
        root=root,
        policy=escape(";\n".join(SECURITY_POLICY)),
        static=static_url,
        preloads="\n".join(preloads),
        about=f'{escape(pages.ABOUT)} <a href="{paper_url}">{escape(paper_title)}</a>.',
        start=start_json,
    )
    return html.encode()


def _check_replaceable(folder: Path) -> None:
    """Raise a Refusal unless `folder` is missing, is empty, or holds an earlier build of the site."""
    has_files = folder.exists() and any(folder.iterdir())
    if has_files and not all((folder / entry).exists() for entry in SITE_ENTRIES):
        raise Refusal(f"{folder} holds other files, which building the site there would delete")


def build(folder: Path, cache: Path) -> None:
    """Replace `folder` with a new build of the site. `cache` keeps the packages that npm and pip download.

    Scripts, styles and runtime files have a digest in their paths, so that a browser never mixes two builds.
    """
    _check_replaceable(folder)
    static_files = _static_files(cache)
    static_folder = f"static-{runtime.digest(runtime.zip_files(static_files))}"
    files = {f"{static_folder}/{name}": content for name, content in static_files.items()}
    files["licences.txt"] = packages.licences_text(cache).encode()

    downloads = {}
    for name, content in runtime.build_downloads(cache).items():
        # The suffix is not .gz, because some hosts would then have the browser decompress the file.
        path = f"runtime/{name}-{runtime.digest(content)}.bin"
        files[path] = content
        downloads[name] = {"path": path, "bytes": len(content)}

    # Every static host answers PAGE/?s=… with PAGE/index.html.
    files["index.html"] = _render_page(pages.HOME, "./", static_folder, downloads)
    files |= {f"{name}/index.html": _render_page(name, "../", static_folder, downloads) for name in pages.PAGES}
    shutil.rmtree(folder, ignore_errors=True)
    runtime.write_files(files, folder)
