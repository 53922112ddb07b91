"""The layout of the pages that look into the user's scenario. What they say and do is in dapviz.content."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

from dapviz.content import error_measures, markup, parameters, scoreboard, toolbar, weak_spots
from dapviz.content import explore as exploring
from dapviz.content import prediction_error as error
from dapviz.content import proofs as proving
from dapviz.content import stability as stabilising
from dapviz.content import step_through as stepping
from dapviz.content.host import Result, needed
from dapviz.core.cost import Solution
from dapviz.core.scenario import SERIES
from dapviz.engine.plugins.errors import ignore
from dapviz.engine.scores import Race
from dapviz.sharing.scenario_file import Saved
from dapviz.site.sheet import Sheet, box, caption, expander, heading, popover, row, title
from dapviz.site.surroundings import story_height

AROUND_THE_PICTURE, DIAL, WEAK_SPOTS, CAPTION = 208, 54, 32, 48  # pixels of the window


def _undo_buttons(sheet: Sheet) -> str:
    return sheet.of(*toolbar.undo_buttons(sheet.document))


def _undo_and_d(sheet: Sheet) -> str:
    """For a page that has no other parameter, and so no sidebar."""
    field = parameters.d_field(sheet.saved.scenario.parameters)
    short = field._replace(label="d", help=field.label)
    return box("row right", _undo_buttons(sheet), box("inline short", sheet.of(short)))


def _toolbar(sheet: Sheet) -> str:
    sampling = toolbar.sampling(sheet.saved.view, sheet.document.platform.max_steps)
    typed = [part for name in SERIES for part in toolbar.typed_series(sheet.document, name, sheet.host)]
    return (
        _undo_buttons(sheet)  # first, so that nothing moves when it appears
        + popover(
            toolbar.SAMPLE,
            sheet.of(sampling.distribution, sampling.length),
            box("row low", sheet.of(sampling.seed, sampling.again)),
            caption(toolbar.SAMPLE_HELP),
        )
        + popover(toolbar.TYPE, sheet.of(*typed), caption(toolbar.TYPE_HELP), row(sheet.of(toolbar.CLEAR)))
    )


def scores(sheet: Sheet, name: str, race: Race, others: Mapping[str, Solution] | None = None, caveat: str = "") -> None:
    table, details = scoreboard.table(race, sheet.host, others), scoreboard.details(race, sheet.saved.view)
    sheet.put("scores", f"<h2>{name}</h2>", caption(caveat), sheet.of(table), sheet.menu(details))


def score_details(sheet: Sheet, race: Race) -> None:
    if lasting := scoreboard.lasting(race, sheet.saved.view, sheet.host):
        sheet.put("lasting", caption(scoreboard.ABOUT_LASTING), sheet.of(lasting.chart, *lasting.sentences))
    cards = (
        box("card stack", row(sheet.of(name, proof)), sheet.of(verdicts))
        for name, proof, verdicts in scoreboard.guaranteed(race, sheet.saved.view, sheet.host)
    )
    sheet.put("guarantees", *cards)


def _weak_spots(sheet: Sheet, previewed: Saved) -> None:
    def run(name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        def with_the_old_map_dimmed() -> Result:
            sheet.send({"kind": "weakSpots", "data": {"isBehind": True}})
            return work()

        return sheet.host.run(name, key, with_the_old_map_dimmed, label)

    data = weak_spots.shown(previewed, replace(sheet.host, run=run), previewed.scenario != sheet.saved.scenario)
    sheet.send({"kind": "weakSpots", "data": data})


def explore(sheet: Sheet) -> None:
    saved, host = sheet.saved, sheet.host
    more = popover(exploring.MORE, sheet.of(exploring.tools(saved.view), exploring.overlays(saved.view)))
    tools = row(title(exploring.HEADING.title), row(_toolbar(sheet), more))
    introduction = box("row introduction", sheet.of(exploring.HEADING.words, exploring.lesson_button(host)))
    sheet.put("heading", box("stack tight", tools, introduction))
    sheet.listeners |= weak_spots.listeners(host)

    previewed, has_map = host.previewed(exploring.KEY, saved), "weak" in exploring.tools_in(saved.view)
    picture = exploring.picture(previewed, host)

    def put_picture(dial: dict[str, Any] | None) -> None:
        reserve = AROUND_THE_PICTURE + (DIAL if dial else 0) + (WEAK_SPOTS if has_map else 0) + story_height(sheet)
        reserve += CAPTION if picture.options["caption"] else 0
        sheet.put("picture", sheet.picture(picture, dial=dial, reserve=reserve))

    # The dial's curves take a run for each notch, so the picture goes first with the curves that it had.
    earlier_dial = exploring.noise_dial(saved, replace(host, run=sheet.work.last_result, on_failure=ignore))
    put_picture(earlier_dial)
    if race := host.race(saved.scenario, exploring.lanes(saved), "race-to-score"):
        scores(sheet, exploring.SCOREBOARD, race)
    if has_map:
        _weak_spots(sheet, previewed)
    if (dial := exploring.noise_dial(saved, host)) != earlier_dial:
        put_picture(dial)
    if race:
        score_details(sheet, race)
    words = sheet.of(markup.summaries(exploring.lanes(saved)), markup.glossary())
    sheet.put("glossary", expander(exploring.GLOSSARY, words))


def step_through(sheet: Sheet) -> None:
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
    scores(sheet, stepping.SCOREBOARD, race)
    score_details(sheet, race)


def prediction_error(sheet: Sheet) -> None:
    host = sheet.host
    saved = host.previewed(error.KEY, sheet.saved)
    is_testing, (modes, remove) = error.is_testing(saved.view), error.tools(saved.view)
    sheet.put("heading", heading(error.heading(saved.view)))
    sheet.put("tools", row(sheet.menu(modes, "segments"), sheet.of(remove), _undo_and_d(sheet)))
    if not saved.scenario.steps:
        return sheet.put("empty", sheet.of(error.NO_STEPS))
    best, reserve = needed(host.eta(saved.scenario)), (580 if is_testing else 310) + story_height(sheet)
    sheet.put("picture", sheet.of(*error.parts(saved, best, host), reserve=reserve))
    if is_testing:
        cards = error_measures.tested_cards(saved.scenario, host)
    else:
        cards = error_measures.cards(saved.scenario, best)
    shown = (box("card stack", markup.metric(card.metric), sheet.of(*card.tests, *card.buttons)) for card in cards)
    sheet.put("measures", "" if is_testing else sheet.of(error_measures.HEADING), box("cards narrow", *shown))
    if is_testing:
        sheet.put("known", caption(error_measures.WHAT_IS_KNOWN))


def stability(sheet: Sheet) -> None:
    saved = sheet.host.previewed(stabilising.KEY, sheet.saved)
    slider = parameters.lambda_slider(saved.scenario.parameters, "stability")
    buttons = stabilising.buttons(stabilising.planning(saved))
    sheet.put("heading", heading(stabilising.HEADING))
    sheet.put("tools", box("row low", sheet.of(slider, *buttons), _undo_and_d(sheet)))
    sheet.put("picture", sheet.picture(stabilising.picture(saved), reserve=350 + story_height(sheet)))
    sheet.put("explanation", sheet.of(*stabilising.explanation(saved)))


def proofs(sheet: Sheet) -> None:
    kept, host = sheet.saved, sheet.host
    saved = host.previewed(proving.KEY, kept)
    algorithms = sheet.menu(proving.algorithms(saved.view), "segments")
    sheet.put("heading", row(title(proving.TITLE), _undo_buttons(sheet), algorithms))
    if not saved.scenario.arrivals.any():
        sheet.put("empty", sheet.of(proving.NO_REQUESTS))
        return sheet.put("picture", sheet.picture(proving.empty_picture(saved.scenario)))
    now = proving.argument(saved, host)
    # If the budget's bars followed a stroke, their height would move the picture under the pointer.
    before_stroke = proving.argument(kept, host, "kept-proof") if kept.scenario.arrivals.any() else None
    bars = proving.budget_bars(before_stroke, host) if before_stroke else None
    (statement, remark), (claim, source) = proving.introduction(now), proving.claim(now)
    menus = (sheet.menu(menu, "segments") for menu in proving.menus(now, saved.view))
    sheet.put("statement", sheet.of(statement), caption(remark), row(*menus, sheet.of(proving.example(now))))
    claimed = f"<p>{markup.inline(claim)} <small>{markup.inline(source)}</small></p>"
    sheet.put("link", box("card stack", claimed, sheet.of(proving.numbers(now), bars)))
    reserve = (550 if bars else 410) + story_height(sheet)
    sheet.put("picture", sheet.picture(proving.picture(now, saved.view), reserve=reserve))
    sheet.put("gaps", sheet.of(*proving.gaps(now)))
    if proving.depends_on_lambda(now):
        sheet.put("choosing", sheet.of(proving.CHOOSING_LAMBDA))
        sheet.put("charts", box("cards", sheet.of(*proving.lambda_charts(kept.scenario, host))))
