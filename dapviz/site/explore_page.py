"""The site's layout of Explore. The page's text and actions are in dapviz.content.explore."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from dapviz.content import explore, markup, pages, sidebar, toolbar, typed_series, weak_spots
from dapviz.content.host import Result
from dapviz.engine.plugins.errors import ignore
from dapviz.sharing.scenario_file import Saved
from dapviz.site import surroundings
from dapviz.site.controls import icon, tag
from dapviz.site.renderer import PageRenderer, box, caption, expander, popover, row, title
from dapviz.site.scenario_pages import score_details, scores


def _send_heading(renderer: PageRenderer) -> None:
    """Send the title, the introduction, the main buttons, and Undo and Redo. explore.css relies on that order."""
    document = renderer.document
    heading = explore.heading(renderer.saved.scenario.parameters.d)
    undo_buttons = [] if toolbar.is_untouched(document) else toolbar.undo_buttons(document)
    sampling = toolbar.sampling(renderer.saved.view, document.platform.max_steps)
    sample_menu = popover(
        toolbar.SAMPLE,
        renderer.render(sampling.distribution, sampling.length),
        box("row low", renderer.render(sampling.seed, sampling.again)),
        caption(toolbar.SAMPLE_HELP),
    )
    settings_button = tag("button", sidebar.TITLE, data_toggles_settings=True)
    parts = (
        title(heading.title),
        renderer.render(heading.text),
        row(sample_menu, settings_button, renderer.render(explore.lesson_button(renderer.host))),
        box("explore-undo row", renderer.render(*undo_buttons)),
    )
    renderer.send_block("heading", box("explore-top", box("explore-heading", *parts)))


def send_settings_panel(renderer: PageRenderer) -> None:
    """Send the Settings panel: the usual sidebar, followed by the overlays, the tools and the typed series."""
    view = renderer.saved.view
    renderer.send_block("settings-title", sidebar.PANEL_TITLE.source)
    surroundings.sidebar(renderer, pages.PAGES[explore.KEY])
    renderer.send_block("overlays", renderer.render(explore.overlays(view), explore.tools(view)))
    typing = expander(
        typed_series.TITLE,
        renderer.render(*typed_series.parts(renderer.document, renderer.host)),
        caption(typed_series.HELP),
        row(renderer.render(toolbar.CLEAR)),
    )
    renderer.send_block("typing", typing)
    # editor.js handles the click.
    renderer.send_block("own-rule", row(tag("button", f"{icon('code')}Write your own rule", data_edits=True)))


def _send_weak_spots(renderer: PageRenderer, previewed: Saved) -> None:
    """Send the map of weak spots to the timeline, dimming the old map while a new one is computed."""

    def run_dimming_old_map(name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        def dim_old_map_and_work() -> Result:
            renderer.send({"kind": "weakSpots", "data": {"isBehind": True}})
            return work()

        return renderer.host.run(name, key, dim_old_map_and_work, label)

    is_mid_stroke = previewed.scenario != renderer.saved.scenario
    data = weak_spots.map_for_page(previewed, replace(renderer.host, run=run_dimming_old_map), is_mid_stroke)
    renderer.send({"kind": "weakSpots", "data": data})


def lay_out(renderer: PageRenderer) -> None:
    """Lay out Explore, sending the quick parts before the slow ones."""
    saved, host = renderer.saved, renderer.host
    _send_heading(renderer)
    renderer.listeners |= weak_spots.listeners(host)

    previewed = host.with_unfinished_stroke(explore.KEY, saved)
    picture = explore.picture(previewed, host)

    def send_picture(dial: dict[str, Any] | None) -> None:
        renderer.send_block("picture", renderer.picture(picture, dial=dial))

    # The dial's curves are slow to compute, so the picture is sent with the previous curves first, and again later.
    earlier_dial = explore.noise_dial(saved, replace(host, run=renderer.work.last_result, on_failure=ignore))
    send_picture(earlier_dial)
    if race := host.race(saved.scenario, explore.lanes(saved), "race-to-score"):
        scores(renderer, explore.SCOREBOARD, race)
    if "weak" in explore.tools_in(saved.view):
        _send_weak_spots(renderer, previewed)
    if (dial := explore.noise_dial(saved, host)) != earlier_dial:
        send_picture(dial)
    if race:
        score_details(renderer, race)
    words = renderer.render(markup.summaries(explore.lanes(saved)), markup.glossary())
    renderer.send_block("glossary", expander(explore.GLOSSARY, words))
