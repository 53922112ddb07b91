"""Build a single HTML file that contains its own script, styles and data."""

import base64
import json
import re
import zlib
from collections.abc import Sequence
from html import escape
from string import Template
from typing import Any

from dapviz.charts import assets, player
from dapviz.content import markup
from dapviz.export.slides import Slide

# A component's default export mounts it in Streamlit. A bundle of several components must not contain those lines.
DEFAULT_EXPORT = re.compile(r"^export default .*$", re.MULTILINE)


def _as_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"))


def build_page(entry_script: str, title: str, data: Any) -> str:
    """Return a self-contained HTML page with the styles, the bundled `entry_script`, and `data` as JSON."""
    return Template(assets.read("export/page.html")).substitute(
        title=escape(title),
        style=assets.read(*player.STYLES, "common/theme.css", "common/page.css", "export/deck.css"),
        script=DEFAULT_EXPORT.sub("", assets.script(entry_script)),
        data=_as_json(data).replace("<", "\\u003c"),  # A user's text must not be able to close the <script> element.
    )


def _compress(data: Any) -> str:
    """Return `data` as zlib-compressed JSON in base 64. Precomputed pictures are so alike that they compress well."""
    return base64.b64encode(zlib.compress(_as_json(data).encode(), 9)).decode()


def _slide_data(slide: Slide) -> dict[str, Any]:
    """Return what deck.js needs for one slide: its title, note and link, and its compressed views (tabs).

    A view's "answers" are the precomputed responses to a reader's actions, and its "words" are its text as HTML.
    """
    views = [
        view.as_data() | {"answers": view.answers(), "words": "".join(map(markup.render, view.explanation()))}
        for view in slide.views
    ]
    base = (slide.base or "").rstrip("/")
    return slide.title_and_note() | {"base": base, "link": slide.link(), "packed": _compress(views)}


def offline_page(slides: Sequence[Slide]) -> str:
    """Return an interactive offline page that shows the slides one at a time."""
    title = slides[0].title_and_note()["title"] or "dapviz"
    return build_page("export/deck.js", title, [_slide_data(slide) for slide in slides])


def notebook_page(slide: Slide) -> str:
    """Return a page with only the slide's first view, for display in a notebook.

    The page has no precomputed responses to a reader's actions, such as what-ifs. They are slow to compute, and a
    notebook's user can run Python instead.
    """
    data = slide.title_and_note() | {"unpacked": [slide.views[0].as_data()]}
    return build_page("export/deck.js", "dapviz player", [data])
