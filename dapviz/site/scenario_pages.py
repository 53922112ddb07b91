"""The site's layout of the pages that show the user's scenario. Their text and actions are in dapviz.content."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

from dapviz.content import error_measures, markup, parameters, scoreboard, toolbar, typed_series, weak_spots
from dapviz.content import explore as exploring
from dapviz.content import prediction_error as error
from dapviz.content import proofs as proving
from dapviz.content import stability as stabilising
from dapviz.content import step_through as stepping
from dapviz.content.host import Result, require
from dapviz.core.cost import Solution
from dapviz.engine.plugins.errors import ignore
from dapviz.engine.scores import Race
from dapviz.sharing.scenario_file import Saved
from dapviz.site.renderer import PageRenderer, box, caption, expander, heading, popover, row, title


def _undo_buttons(renderer: PageRenderer) -> str:
    return renderer.render(*toolbar.undo_buttons(renderer.document))


def _undo_and_d(renderer: PageRenderer) -> str:
    """Return the HTML of Undo, Redo and a compact field for d, for a page that has no sidebar."""
    field = parameters.d_field(renderer.saved.scenario.parameters)
    short = field._replace(label="d", help=field.label)
    return box("row right", _undo_buttons(renderer), box("inline short", renderer.render(short)))


def _toolbar(renderer: PageRenderer) -> str:
    """Return the HTML of Explore's toolbar: Undo, Redo, and the popovers for sampling and typing the series."""
    sampling = toolbar.sampling(renderer.saved.view, renderer.document.platform.max_steps)
    typed = typed_series.parts(renderer.document, renderer.host)
    return (
        _undo_buttons(renderer)  # They come first, so that no other control moves when they appear.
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


def scores(
    renderer: PageRenderer, name: str, race: Race, others: Mapping[str, Solution] | None = None, caveat: str = ""
) -> None:
    """Add the scoreboard under the heading `name`. `others` are further solutions to list, such as a player's."""
    table, details = scoreboard.table(race, renderer.host, others), scoreboard.details_menu(race, renderer.saved.view)
    renderer.send_block("scores", f"<h2>{name}</h2>", caption(caveat), renderer.render(table), renderer.menu(details))


def score_details(renderer: PageRenderer, race: Race) -> None:
    """Add the optional parts of the scoreboard: whether each ratio lasts on repetition, and the guarantees."""
    if lasting := scoreboard.repetition_results(race, renderer.saved.view, renderer.host):
        renderer.send_block(
            "lasting", caption(scoreboard.REPETITION_CAPTION), renderer.render(lasting.chart, *lasting.sentences)
        )
    cards = (
        box("card stack", row(renderer.render(name, proof)), renderer.render(verdicts))
        for name, proof, verdicts in scoreboard.guarantee_cards(race, renderer.saved.view, renderer.host)
    )
    renderer.send_block("guarantees", *cards)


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


def explore(renderer: PageRenderer) -> None:
    """Lay out Explore, sending the quick parts before the slow ones."""
    saved, host = renderer.saved, renderer.host
    more = popover(exploring.MORE, renderer.render(exploring.tools(saved.view), exploring.overlays(saved.view)))
    tools = row(title(exploring.HEADING.title), row(_toolbar(renderer), more))
    introduction = box("row introduction", renderer.render(exploring.HEADING.text, exploring.lesson_button(host)))
    renderer.send_block("heading", box("stack tight", tools, introduction))
    renderer.listeners |= weak_spots.listeners(host)

    previewed = host.with_unfinished_stroke(exploring.KEY, saved)
    picture = exploring.picture(previewed, host)

    def put_picture(dial: dict[str, Any] | None) -> None:
        renderer.send_block("picture", renderer.picture(picture, dial=dial))

    # The dial's curves are slow to compute, so the picture is sent with the previous curves first, and again later.
    earlier_dial = exploring.noise_dial(saved, replace(host, run=renderer.work.last_result, on_failure=ignore))
    put_picture(earlier_dial)
    if race := host.race(saved.scenario, exploring.lanes(saved), "race-to-score"):
        scores(renderer, exploring.SCOREBOARD, race)
    if "weak" in exploring.tools_in(saved.view):
        _send_weak_spots(renderer, previewed)
    if (dial := exploring.noise_dial(saved, host)) != earlier_dial:
        put_picture(dial)
    if race:
        score_details(renderer, race)
    words = renderer.render(markup.summaries(exploring.lanes(saved)), markup.glossary())
    renderer.send_block("glossary", expander(exploring.GLOSSARY, words))


def step_through(renderer: PageRenderer) -> None:
    """Lay out Step through: the player, and the scoreboard unless the future is hidden."""
    saved, host = renderer.saved, renderer.host
    renderer.listeners["hide-future"] = stepping.hide_future
    renderer.send_block("heading", heading(stepping.HEADING))
    if not len(saved.scenario.arrivals):
        return renderer.send_block("empty", renderer.render(stepping.NO_STEPS))
    race = require(host.race(saved.scenario, stepping.lanes(saved)))
    renderer.send_block("picture", renderer.picture(stepping.picture(saved, race, host)))
    renderer.send_block("glossary", expander(stepping.GLOSSARY, renderer.render(markup.glossary())))
    if stepping.hides_scoreboard(saved):
        return renderer.send_block("scores", caption(stepping.SCOREBOARD_HIDDEN))
    race = require(stepping.race_with_what_ifs(saved, race, host))
    scores(renderer, stepping.SCOREBOARD, race)
    score_details(renderer, race)


def prediction_error(renderer: PageRenderer) -> None:
    """Lay out Prediction error: the picture, and a card for each error measure."""
    host = renderer.host
    saved = host.with_unfinished_stroke(error.KEY, renderer.saved)
    is_testing = error.is_testing(saved.view)
    modes, remove = error.tools(saved.view)
    renderer.send_block("heading", heading(error.heading(saved.view)))
    renderer.send_block("tools", row(renderer.menu(modes, "segments"), renderer.render(remove), _undo_and_d(renderer)))
    if not saved.scenario.steps:
        return renderer.send_block("empty", renderer.render(error.NO_STEPS))
    best = require(host.eta(saved.scenario))
    renderer.send_block("picture", renderer.render(*error.parts(saved, best, host)))
    if is_testing:
        cards = error_measures.tested_cards(saved.scenario, host)
    else:
        cards = error_measures.cards(saved.scenario, best)
    card_boxes = (
        box("card stack", markup.metric(card.metric), renderer.render(*card.tests, *card.buttons)) for card in cards
    )
    renderer.send_block(
        "measures", "" if is_testing else renderer.render(error_measures.HEADING), box("cards narrow", *card_boxes)
    )
    if is_testing:
        renderer.send_block("known", caption(error_measures.TESTS_CAPTION))


def stability(renderer: PageRenderer) -> None:
    """Lay out Stability: the slider for λ, the picture of the plan, and its explanation."""
    saved = renderer.host.with_unfinished_stroke(stabilising.KEY, renderer.saved)
    slider = parameters.lambda_slider(saved.scenario.parameters, "stability")
    buttons = stabilising.buttons(stabilising.plan_state(saved))
    renderer.send_block("heading", heading(stabilising.HEADING))
    renderer.send_block("tools", box("row low", renderer.render(slider, *buttons), _undo_and_d(renderer)))
    renderer.send_block("picture", renderer.picture(stabilising.picture(saved)))
    renderer.send_block("explanation", renderer.render(*stabilising.explanation(saved)))


def proofs(renderer: PageRenderer) -> None:
    """Lay out Proofs: the theorem, the selected step of its proof, and that step's picture and numbers."""
    stored, host = renderer.saved, renderer.host
    saved = host.with_unfinished_stroke(proving.KEY, stored)
    algorithms = renderer.menu(proving.algorithm_menu(saved.view), "segments")
    renderer.send_block("heading", row(title(proving.TITLE), _undo_buttons(renderer), algorithms))
    if not saved.scenario.arrivals.any():
        renderer.send_block("empty", renderer.render(proving.NO_REQUESTS))
        return renderer.send_block("picture", renderer.picture(proving.empty_picture(saved.scenario)))
    argument = proving.select_proof(saved, host)
    # If the budget's bars followed a stroke, their height would move the picture under the pointer.
    before_stroke = proving.select_proof(stored, host, "stored-proof") if stored.scenario.arrivals.any() else None
    bars = proving.budget_bars(before_stroke, host) if before_stroke else None
    statement, remark = proving.introduction(argument)
    claim, source = proving.claim(argument)
    menus = (renderer.menu(menu, "segments") for menu in proving.menus(argument, saved.view))
    renderer.send_block(
        "statement",
        renderer.render(statement),
        caption(remark),
        row(*menus, renderer.render(proving.example_button(argument))),
    )
    claim_html = f"<p>{markup.inline(claim)} <small>{markup.inline(source)}</small></p>"
    renderer.send_block(
        "link", box("card stack", claim_html, renderer.render(proving.inequality_notice(argument), bars))
    )
    renderer.send_block("picture", renderer.picture(proving.picture(argument, saved.view)))
    renderer.send_block("gaps", renderer.render(*proving.slack_breakdown(argument)))
    if proving.depends_on_lambda(argument):
        renderer.send_block("choosing", renderer.render(proving.CHOOSING_LAMBDA))
        renderer.send_block("charts", box("cards", renderer.render(*proving.lambda_charts(stored.scenario, host))))
