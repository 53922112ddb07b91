"""One HTML file that holds its script, its styles and its data."""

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

MOUNTING = re.compile(r"^export default .*$", re.MULTILINE)  # each component's line for Streamlit


def _as_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"))


def page(entry: str, title: str, data: Any) -> str:
    """`entry` is the script that reads `data`."""
    return Template(assets.read("export/page.html")).substitute(
        title=escape(title),
        style=assets.read(*player.STYLES, "common/theme.css", "common/page.css", "export/deck.css"),
        script=MOUNTING.sub("", assets.script(entry)),
        data=_as_json(data).replace("<", "\\u003c"),  # so that no text can end the script
    )


def _packed(data: Any) -> str:
    """The answers repeat one another so much that they pack into a small fraction of their size."""
    return base64.b64encode(zlib.compress(_as_json(data).encode(), 9)).decode()


def lecture(slides: Sequence[Slide]) -> str:
    data = []
    for slide in slides:
        views = [
            view.as_data() | {"answers": view.answers(), "words": "".join(map(markup.of, view.words()))}
            for view in slide.views
        ]
        data.append(slide.words() | {"link": slide.link(), "packed": _packed(views)})
    return page("export/deck.js", slides[0].words()["title"] or "dapviz", data)


def first_view(slide: Slide) -> str:
    """For a notebook, which has Python at hand and should not wait for answers that it may never ask for."""
    return page("export/deck.js", "dapviz player", [slide.words() | {"unpacked": [slide.views[0].as_data()]}])
