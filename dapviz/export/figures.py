"""Vector figures, drawn by the same script as the pages' pictures."""

import base64
import re
from collections.abc import Sequence

from dapviz.charts import why
from dapviz.content import step_through
from dapviz.export import chromium, html
from dapviz.export.slides import PLAYER, Slide
from dapviz.export.views import SlideView
from dapviz.refusal import Refusal

DRAWN = re.compile(r'data-svg="([A-Za-z0-9+/=]+)"')


def _pictured(slide: Slide) -> SlideView:
    """A player at step 0 has nothing to show yet, so its figure is of the whole run."""
    is_at_start = slide.shared.page == PLAYER and not step_through.is_under_way(slide.shared.saved)
    return slide.views[1] if is_at_start else slide.views[0]


def _page(slides: Sequence[Slide], captions: bool) -> str:
    options = {"marks": why.MARKS_HINT, "captions": captions}
    data = [slide.words() | _pictured(slide).as_data() | options for slide in slides]
    return html.page("export/figures.js", slides[0].words()["title"] or "dapviz", data)


def as_svg(slides: Sequence[Slide], captions: bool = True) -> list[str]:
    drawn = DRAWN.findall(chromium.once_drawn(_page(slides, captions)))
    if len(drawn) != len(slides):
        raise Refusal(f"Chromium ({chromium.path()}) did not draw the figures. It may be too old")
    return [base64.b64decode(svg).decode() for svg in drawn]


def as_pdf(slides: Sequence[Slide], captions: bool = True) -> bytes:
    """A page for each, of its figure's size."""
    return chromium.printed(_page(slides, captions))
