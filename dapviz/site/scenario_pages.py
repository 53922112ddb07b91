"""The site's layout of the pages that show the user's scenario. Their text and actions are in dapviz.content.

A picture's `reserve` is the number of pixels of the window's height that the rest of the page needs.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

from dapviz.content import error_measures, markup, parameters, scoreboard, toolbar, typed_series, weak_spots
from dapviz.content import explore as exploring
from dapviz.content import prediction_error as error
from dapviz.content import proofs as proving
from dapviz.content import stability as stabilising
from dapviz.content import step_through as stepping
from dapviz.content.host import Result, needed
from dapviz.core.cost import Solution
from dapviz.engine.plugins.errors import ignore
from dapviz.engine.scores import Race
from dapviz.sharing.scenario_file import Saved
from dapviz.site.sheet import Sheet, box, caption, expander, heading, popover, row, title
from dapviz.site.surroundings import story_height

AROUND_THE_PICTURE = 208  # Explore's `reserve`, without its optional tools


def _undo_buttons(sheet: Sheet) -> str:
    return sheet.of(*toolbar.undo_buttons(sheet.document))


def _undo_and_d(sheet: Sheet) -> str:
    """Return the HTML of Undo, Redo and a compact field for d, for a page that has no sidebar."""
    field = parameters.d_field(sheet.saved.scenario.parameters)
    short = field._replace(label="d", help=field.label)
    return box("row right", _undo_buttons(sheet), box("inline short", sheet.of(short)))


def _toolbar(sheet: Sheet) -> str:
    """Return the HTML of Explore's toolbar: Undo, Redo, and the popovers for sampling and typing the series."""
    sampling = toolbar.sampling(sheet.saved.view, sheet.document.platform.max_steps)
    typed = typed_series.parts(sheet.document, sheet.host)
    return (
        _undo_buttons(sheet)  # They come first, so that no other control moves when they appear.
        + popover(
            toolbar.SAMPLE,
            sheet.of(sampling.distribution, sampling.length),
            box("row low", sheet.of(sampling.seed, sampling.again)),
            caption(toolbar.SAMPLE_HELP),
        )
        + popover(typed_series.TITLE, sheet.of(*typed), caption(typed_series.HELP), row(sheet.of(toolbar.CLEAR)))
    )


def scores(sheet: Sheet, name: str, race: Race, others: Mapping[str, Solution] | None = None, caveat: str = "") -> None:
    """Add the scoreboard under the heading `name`. `others` are further solutions to list, such as a player's."""
    table, details = scoreboard.table(race, sheet.host, others), scoreboard.details(race, sheet.saved.view)
    sheet.put("scores", f"<h2>{name}</h2>", caption(caveat), sheet.of(table), sheet.menu(details))


def score_details(sheet: Sheet, race: Race) -> None:
    """Add the optional parts of the scoreboard: whether each ratio lasts on repetition, and the guarantees."""
    if lasting := scoreboard.lasting(race, sheet.saved.view, sheet.host):
        sheet.put("lasting", caption(scoreboard.ABOUT_LASTING), sheet.of(lasting.chart, *lasting.sentences))
    cards = (
        box("card stack", row(sheet.of(name, proof)), sheet.of(verdicts))
        for name, proof, verdicts in scoreboard.guaranteed(race, sheet.saved.view, sheet.host)
    )
    sheet.put("guarantees", *cards)


def _send_weak_spots(sheet: Sheet, previewed: Saved) -> None:
    """Send the map of weak spots to the timeline, dimming the old map while a new one is computed."""

    def run_dimming_old_map(name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        def dim_old_map_and_work() -> Result:
            sheet.send({"kind": "weakSpots", "data": {"isBehind": True}})
            return work()

        return sheet.host.run(name, key, dim_old_map_and_work, label)

    is_mid_stroke = previewed.scenario != sheet.saved.scenario
    data = weak_spots.shown(previewed, replace(sheet.host, run=run_dimming_old_map), is_mid_stroke)
    sheet.send({"kind": "weakSpots", "data": data})


def explore(sheet: Sheet) -> None:
    """Lay out Explore, sending the quick parts before the slow ones."""
    saved, host = sheet.saved, sheet.host
    more = popover(exploring.MORE, sheet.of(exploring.tools(saved.view), exploring.overlays(saved.view)))
    tools = row(title(exploring.HEADING.title), row(_toolbar(sheet), more))
    introduction = box("row introduction", sheet.of(exploring.HEADING.words, exploring.lesson_button(host)))
    sheet.put("heading", box("stack tight", tools, introduction))
    sheet.listeners |= weak_spots.listeners(host)

    previewed = host.previewed(exploring.KEY, saved)
    picture = exploring.picture(previewed, host)
    reserve = AROUND_THE_PICTURE + exploring.height_of_extras(saved.view, picture) + story_height(sheet)

    def put_picture(dial: dict[str, Any] | None) -> None:
        sheet.put("picture", sheet.picture(picture, dial=dial, reserve=reserve))

    # The dial's curves are slow to compute, so the picture is sent with the previous curves first, and again later.
    earlier_dial = exploring.noise_dial(saved, replace(host, run=sheet.work.last_result, on_failure=ignore))
    put_picture(earlier_dial)
    if race := host.race(saved.scenario, exploring.lanes(saved), "race-to-score"):
        scores(sheet, exploring.SCOREBOARD, race)
    if "weak" in exploring.tools_in(saved.view):
        _send_weak_spots(sheet, previewed)
    if (dial := exploring.noise_dial(saved, host)) != earlier_dial:
        put_picture(dial)
    if race:
        score_details(sheet, race)
    words = sheet.of(markup.summaries(exploring.lanes(saved)), markup.glossary())
    sheet.put("glossary", expander(exploring.GLOSSARY, words))


def step_through(sheet: Sheet) -> None:
    """Lay out Step through: the player, and the scoreboard unless the future is hidden."""
    saved, host = sheet.saved, sheet.host
    sheet.listeners["hide-future"] = stepping.hide_future
    sheet.put("heading", heading(stepping.HEADING))
    if not len(saved.scenario.arrivals):
        return sheet.put("empty", sheet.of(stepping.NO_STEPS))
    race = needed(host.race(saved.scenario, stepping.lanes(saved)))
    sheet.put("picture", sheet.picture(stepping.picture(saved, race, host), reserve=270 + story_height(sheet)))
    sheet.put("glossary", expander(stepping.GLOSSARY, sheet.of(markup.glossary())))
    if stepping.hides_the_end(saved):
        return sheet.put("scores", caption(stepping.SCOREBOARD_HIDDEN))
    race = needed(stepping.race_with_what_ifs(saved, race, host))
    scores(sheet, stepping.SCOREBOARD, race)
    score_details(sheet, race)


def prediction_error(sheet: Sheet) -> None:
    """Lay out Prediction error: the picture, and a card for each error measure."""
    host = sheet.host
    saved = host.previewed(error.KEY, sheet.saved)
    is_testing = error.is_testing(saved.view)
    modes, remove = error.tools(saved.view)
    sheet.put("heading", heading(error.heading(saved.view)))
    sheet.put("tools", row(sheet.menu(modes, "segments"), sheet.of(remove), _undo_and_d(sheet)))
    if not saved.scenario.steps:
        return sheet.put("empty", sheet.of(error.NO_STEPS))
    best = needed(host.eta(saved.scenario))
    reserve = (580 if is_testing else 310) + story_height(sheet)
    sheet.put("picture", sheet.of(*error.parts(saved, best, host), reserve=reserve))
    if is_testing:
        cards = error_measures.tested_cards(saved.scenario, host)
    else:
        cards = error_measures.cards(saved.scenario, best)
    card_boxes = (box("card stack", markup.metric(card.metric), sheet.of(*card.tests, *card.buttons)) for card in cards)
    sheet.put("measures", "" if is_testing else sheet.of(error_measures.HEADING), box("cards narrow", *card_boxes))
    if is_testing:
        sheet.put("known", caption(error_measures.WHAT_IS_KNOWN))


def stability(sheet: Sheet) -> None:
    """Lay out Stability: the slider for λ, the picture of the plan, and its explanation."""
    saved = sheet.host.previewed(stabilising.KEY, sheet.saved)
    slider = parameters.lambda_slider(saved.scenario.parameters, "stability")
    buttons = stabilising.buttons(stabilising.planning(saved))
    sheet.put("heading", heading(stabilising.HEADING))
    sheet.put("tools", box("row low", sheet.of(slider, *buttons), _undo_and_d(sheet)))
    sheet.put("picture", sheet.picture(stabilising.picture(saved), reserve=350 + story_height(sheet)))
    sheet.put("explanation", sheet.of(*stabilising.explanation(saved)))


def proofs(sheet: Sheet) -> None:
    """Lay out Proofs: the theorem, the selected step of its proof, and that step's picture and numbers."""
    stored, host = sheet.saved, sheet.host
    saved = host.previewed(proving.KEY, stored)
    algorithms = sheet.menu(proving.algorithms(saved.view), "segments")
    sheet.put("heading", row(title(proving.TITLE), _undo_buttons(sheet), algorithms))
    if not saved.scenario.arrivals.any():
        sheet.put("empty", sheet.of(proving.NO_REQUESTS))
        return sheet.put("picture", sheet.picture(proving.empty_picture(saved.scenario)))
    argument = proving.argument(saved, host)
    # If the budget's bars followed a stroke, their height would move the picture under the pointer.
    before_stroke = proving.argument(stored, host, "stored-proof") if stored.scenario.arrivals.any() else None
    bars = proving.budget_bars(before_stroke, host) if before_stroke else None
    statement, remark = proving.introduction(argument)
    claim, source = proving.claim(argument)
    menus = (sheet.menu(menu, "segments") for menu in proving.menus(argument, saved.view))
    sheet.put("statement", sheet.of(statement), caption(remark), row(*menus, sheet.of(proving.example(argument))))
    claim_html = f"<p>{markup.inline(claim)} <small>{markup.inline(source)}</small></p>"
    sheet.put("link", box("card stack", claim_html, sheet.of(proving.numbers(argument), bars)))
    reserve = (550 if bars else 410) + story_height(sheet)
    sheet.put("picture", sheet.picture(proving.picture(argument, saved.view), reserve=reserve))
    sheet.put("gaps", sheet.of(*proving.gaps(argument)))
    if proving.depends_on_lambda(argument):
        sheet.put("choosing", sheet.of(proving.CHOOSING_LAMBDA))
        sheet.put("charts", box("cards", sheet.of(*proving.lambda_charts(stored.scenario, host))))
