"""The site's layout of the pages that show the user's scenario. Their text and actions are in dapviz.content."""

from collections.abc import Mapping

from dapviz.content import error_measures, markup, parameters, scoreboard, toolbar
from dapviz.content import prediction_error as error
from dapviz.content import proofs as proofs_content
from dapviz.content import stability as stability_content
from dapviz.content import step_through as stepping
from dapviz.content.host import require
from dapviz.core.cost import Solution
from dapviz.engine.scores import Race
from dapviz.site.renderer import PageRenderer, box, caption, expander, heading, row, title


def _undo_buttons(renderer: PageRenderer) -> str:
    return renderer.render(*toolbar.undo_buttons(renderer.document))


def _undo_and_d(renderer: PageRenderer) -> str:
    """Return the HTML of Undo, Redo and a compact field for d, for a page that has no sidebar."""
    field = parameters.d_field(renderer.saved.scenario.parameters)
    short = field._replace(label="d", help=field.label)
    return box("row right", _undo_buttons(renderer), box("inline short", renderer.render(short)))


def _side_by_side(renderer: PageRenderer, paragraphs: list[str]) -> str:
    """Return the HTML of paragraphs in columns of equal width. The picture above them leaves room for them."""
    return box("cards narrow prose keep-in-view", renderer.render(*paragraphs)) if paragraphs else ""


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
    """Lay out Prediction error: the picture, the definitions, and a card for each error measure."""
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
    renderer.send_block("definitions", _side_by_side(renderer, error.definitions(saved, best)))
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
    saved = renderer.host.with_unfinished_stroke(stability_content.KEY, renderer.saved)
    slider = parameters.lambda_slider(saved.scenario.parameters, "stability")
    plan = stability_content.plan_state(saved)
    buttons = stability_content.buttons(plan)
    renderer.send_block("heading", heading(stability_content.HEADING))
    renderer.send_block("tools", box("row low", renderer.render(slider, *buttons), _undo_and_d(renderer)))
    renderer.send_block("picture", renderer.picture(stability_content.picture(saved)))
    renderer.send_block("status", renderer.render(stability_content.status(plan)))
    renderer.send_block("definitions", _side_by_side(renderer, stability_content.definitions(plan)))
    renderer.send_block("budgets", renderer.render(*stability_content.budgets(plan)))


def proofs(renderer: PageRenderer) -> None:
    """Lay out Proofs: the theorem, the selected claim of its proof, and that claim's picture and numbers."""
    stored, host = renderer.saved, renderer.host
    saved = host.with_unfinished_stroke(proofs_content.KEY, stored)
    renderer.send_block("heading", row(title(proofs_content.TITLE), row(_undo_buttons(renderer))))
    if not saved.scenario.arrivals.any():
        renderer.send_block("empty", renderer.render(proofs_content.NO_REQUESTS))
        return renderer.send_block("picture", renderer.picture(proofs_content.empty_picture(saved.scenario)))
    selected = proofs_content.select_proof(saved, host)
    statement, remark = proofs_content.introduction(selected)
    theorems, claims = proofs_content.theorem_menu(saved.view), proofs_content.claim_menu(selected, saved.view)
    renderer.send_block(
        "statement", renderer.render(statement), row(renderer.menu(theorems), renderer.menu(claims, "segments"))
    )
    renderer.send_block("picture", renderer.picture(proofs_content.picture(selected, saved.view)))
    claim, source = proofs_content.claim(selected)
    claim_html = f"<p>{markup.inline(claim)} <small>{markup.inline(source)}</small></p>"
    inequality = renderer.render(proofs_content.inequality_notice(selected))
    renderer.send_block("claim", box("stack keep-in-view", inequality, claim_html, caption(remark)))
    if bars := proofs_content.budget_bars(selected, host):
        renderer.send_block(
            "budget", renderer.render(bars), row(renderer.render(proofs_content.example_button(selected)))
        )
    renderer.send_block("gaps", renderer.render(*proofs_content.slack_breakdown(selected)))
    if proofs_content.depends_on_lambda(selected):
        renderer.send_block("choosing", renderer.render(proofs_content.CHOOSING_LAMBDA))
        renderer.send_block(
            "charts", box("cards", renderer.render(*proofs_content.lambda_charts(stored.scenario, host)))
        )
