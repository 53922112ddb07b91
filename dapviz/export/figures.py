"""Export vector figures, which are drawn by the same JavaScript as the pictures on the pages."""

import base64
import re
from collections.abc import Sequence

from dapviz.charts import why
from dapviz.content import step_through
from dapviz.export import chromium, html
from dapviz.export.slides import PLAYER, Slide
from dapviz.export.views import SlideView
from dapviz.refusal import Refusal

# figures.js stores each finished SVG, encoded in base 64, in this attribute.
SVG_ATTRIBUTE = re.compile(r'data-svg="([A-Za-z0-9+/=]+)"')


def _view_for_figure(slide: Slide) -> SlideView:
    """Return the slide's first view, or its overview if the first view is a player that is still at step 0."""
    is_player_at_start = slide.shared.page == PLAYER and not step_through.is_under_way(slide.shared.saved)
    return slide.views[1] if is_player_at_start else slide.views[0]


def _figures_page(slides: Sequence[Slide], captions: bool) -> str:
    """Return an HTML page whose script draws one figure for each slide."""
    options = {"marks": why.MARK_MEANINGS, "captions": captions}
    data = [slide.title_and_note() | _view_for_figure(slide).as_data() | options for slide in slides]
    return html.build_page("export/figures.js", slides[0].title_and_note()["title"] or "dapviz", data)


def as_svg(slides: Sequence[Slide], captions: bool = True) -> list[str]:
    """Return the SVG source of one figure for each slide."""
    encoded_figures = SVG_ATTRIBUTE.findall(chromium.render_dom(_figures_page(slides, captions)))
    if len(encoded_figures) != len(slides):
        raise Refusal(f"Chromium ({chromium.path()}) did not draw the figures. It may be too old")
    return [base64.b64decode(svg).decode() for svg in encoded_figures]


def as_pdf(slides: Sequence[Slide], captions: bool = True) -> bytes:
    """Return a PDF with one page for each slide. Each page has the size of its figure."""
    return chromium.print_to_pdf(_figures_page(slides, captions))
