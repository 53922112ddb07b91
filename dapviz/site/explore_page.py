"""The site's layout of Explore. The page's text and actions are in dapviz.content.explore."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from dapviz.content import explore, markup, toolbar, typed_series, weak_spots
from dapviz.content.host import Result
from dapviz.engine.plugins.errors import ignore
from dapviz.sharing.scenario_file import Saved
from dapviz.site.renderer import PageRenderer, box, caption, expander, popover, row, title
from dapviz.site.scenario_pages import score_details, scores


def _toolbar(renderer: PageRenderer) -> str:
    """Return the HTML of Explore's toolbar: Undo, Redo, and the popovers for sampling and typing the series."""
    sampling = toolbar.sampling(renderer.saved.view, renderer.document.platform.max_steps)
    typed = typed_series.parts(renderer.document, renderer.host)
    return (
        renderer.render(
            *toolbar.undo_buttons(renderer.document)
        )  # They come first, so that no other control moves when they appear.
        + popover(
            toolbar.SAMPLE,
            renderer.render(sampling.distribution, sampling.length),
            box("row low", renderer.render(sampling.seed, sampling.again)),
            caption(toolbar.SAMPLE_HELP),
        )
        + popover(
            typed_series.TITLE, renderer.render(*typed), caption(typed_series.HELP), row(renderer.render(toolbar.CLEAR))
        )
    )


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
    more = popover(explore.MORE, renderer.render(explore.tools(saved.view), explore.overlays(saved.view)))
    tools = row(title(explore.HEADING.title), row(_toolbar(renderer), more))
    introduction = box("row introduction", renderer.render(explore.HEADING.text, explore.lesson_button(host)))
    renderer.send_block("heading", box("stack tight", tools, introduction))
    renderer.listeners |= weak_spots.listeners(host)

    previewed = host.with_unfinished_stroke(explore.KEY, saved)
    picture = explore.picture(previewed, host)

    def put_picture(dial: dict[str, Any] | None) -> None:
        renderer.send_block("picture", renderer.picture(picture, dial=dial))

    # The dial's curves are slow to compute, so the picture is sent with the previous curves first, and again later.
    earlier_dial = explore.noise_dial(saved, replace(host, run=renderer.work.last_result, on_failure=ignore))
    put_picture(earlier_dial)
    if race := host.race(saved.scenario, explore.lanes(saved), "race-to-score"):
        scores(renderer, explore.SCOREBOARD, race)
    if "weak" in explore.tools_in(saved.view):
        _send_weak_spots(renderer, previewed)
    if (dial := explore.noise_dial(saved, host)) != earlier_dial:
        put_picture(dial)
    if race:
        score_details(renderer, race)
    words = renderer.render(markup.summaries(explore.lanes(saved)), markup.glossary())
    renderer.send_block("glossary", expander(explore.GLOSSARY, words))
