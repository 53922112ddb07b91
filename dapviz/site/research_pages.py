"""The site's placeholder for a research page, which explains how to open that page in the app."""

from html import escape

from dapviz.content.pages import Page
from dapviz.content.parts import Heading
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import LOCAL
from dapviz.site.controls import tag
from dapviz.site.renderer import PageRenderer, heading, row
from dapviz.site.surroundings import scenario_download

EXPLANATION = (
    "This page needs the dapviz app. It runs on your own computer with compiled code, which its work on long inputs "
    "needs, and which a browser cannot run."
)
RUN_INSTRUCTION = "With Python 3.11 or later, run this in a copy of dapviz's source code:"
LINK_INSTRUCTION = "Then this link opens the page there, with your scenario and all that you have set."


def lay_out_placeholder(renderer: PageRenderer, page: Page, saved: Saved, token: str | None) -> None:
    """Lay out instructions for starting the app, with a link that opens `page` there and a download of the scenario."""
    address = f"{LOCAL}/{page.name}" + (f"?s={token}" if token else "")
    link = tag("a", f"Open {escape(page.title)} in your app", href=address, class_="button primary")
    renderer.send_block("heading", heading(Heading(page.title, EXPLANATION)))
    renderer.send_block(
        "how", renderer.render(RUN_INSTRUCTION), tag("pre", tag("code", "make run")), renderer.render(LINK_INSTRUCTION)
    )
    renderer.send_block("link", row(link, scenario_download(renderer, saved, "Download the scenario file")))
