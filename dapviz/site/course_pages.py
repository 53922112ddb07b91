"""The site's layout of the pages that have their own examples. Their text and actions are in dapviz.content."""

from html import escape

from dapviz.content import failure_cases as gallery
from dapviz.content import frame, markup
from dapviz.content import lesson as teaching
from dapviz.content import play as playing
from dapviz.content import practice as practising
from dapviz.content.lesson import RecapPage, ScreenPage
from dapviz.content.parts import Notice
from dapviz.refusal import Refusal
from dapviz.site.controls import tag
from dapviz.site.gallery_figures import with_precomputed_figures
from dapviz.site.renderer import SPACE, PageRenderer, box, caption, expander, heading, row, title
from dapviz.site.scenario_pages import score_details, scores


def _send_recap(renderer: PageRenderer, page: RecapPage) -> None:
    """Send the lesson's recap."""
    print_button = renderer.component("recap", "recap", {"html": page.printed.source})
    renderer.send_block(
        "heading", row(title(page.title), SPACE, print_button, renderer.menu(page.chapters)), page.progress.source
    )
    renderer.send_block("summary", page.summary.source)
    renderer.send_block("offers", row(renderer.render(*page.offers)))


def _send_screen(renderer: PageRenderer, page: ScreenPage) -> None:
    """Send one screen of the lesson."""
    picture, menus = page.picture, renderer.menu(page.chapters) + renderer.menu(page.screens, "segments")
    renderer.send_block("heading", box("heading", row(title(page.title), SPACE, menus), page.progress.source))
    words = box("example", renderer.render(picture.example)), box("task", markup.notice(page.task))
    choices = row(renderer.menu(picture.source, "segments"), renderer.render(picture.reset))
    parts = (
        box("stack", renderer.render(page.idea), *words, choices),
        box("stack", *(renderer.render(part) for part in picture.parts)),
        box("stack asking", renderer.menu(page.question, "pills", has_label=True), renderer.render(page.feedback)),
        box("row keep-in-view", renderer.render(*page.offers), SPACE, row(renderer.render(page.back, page.onward))),
    )
    renderer.send_block("screen", box("stack dv-screen", *parts))


def lesson(renderer: PageRenderer) -> None:
    page = teaching.page(renderer.saved, renderer.host)
    if isinstance(page, RecapPage):
        _send_recap(renderer, page)
    else:
        _send_screen(renderer, page)


def practice(renderer: PageRenderer) -> None:
    """Send the Practice page: the task, the picture to answer in, the feedback and the buttons."""
    page = practising.page(renderer.saved, renderer.host)
    seed = box("inline", renderer.field(page.seed))
    renderer.send_block(
        "heading", row(title(page.title), renderer.menu(page.kinds), renderer.render(page.back), SPACE, seed)
    )
    renderer.send_block("task", renderer.render(page.task))
    renderer.send_block("picture", renderer.picture(page.picture))
    renderer.send_block("feedback", renderer.render(page.feedback))
    renderer.send_block("buttons", box("row keep-in-view", renderer.render(*page.buttons)))
    if rule := page.rule:
        renderer.send_block(
            "rule", expander(rule.title, tag("pre", tag("code", escape(rule.code))), *map(caption, rule.terms))
        )
    renderer.send_block("handing-in", caption(page.handing_in))


def _render_card(renderer: PageRenderer, card: gallery.Card) -> str:
    """Render the card of one failure case."""
    badge = tag("span", escape(card.badge), class_="dv-status dv-error" if card.is_serious else "dv-status")
    ending = box("row last", renderer.render(card.button), caption(card.small_print))
    return box(
        "card stack", tag("h3", f"{escape(card.title)} {badge}"), renderer.render(card.picture, card.story), ending
    )


def failure_cases(renderer: PageRenderer) -> None:
    """Send the Failure cases page, with a card for each case of the selected topic."""
    view = renderer.saved.view
    renderer.send_block("heading", heading(gallery.HEADING))
    renderer.send_block("topics", renderer.menu(gallery.topics(view), "segments"), renderer.render(gallery.moral(view)))
    cards = (_render_card(renderer, gallery.card(with_precomputed_figures(case))) for case in gallery.cases(view))
    renderer.send_block("cards", box("cards", *cards))


def play(renderer: PageRenderer) -> None:
    """Send the Play page: the game so far and, once the game has ended, its scoreboard."""
    saved = renderer.saved
    opponents, players = playing.menus(playing.saved_match(saved), saved.view)
    renderer.send_block("heading", heading(playing.HEADING))
    renderer.send_block(
        "players", box("row low", renderer.menu(opponents, "segments", has_label=True), renderer.render(players))
    )
    try:
        game = playing.game_state(saved, renderer.host)
    except Refusal as refusal:
        return renderer.send_block("status", renderer.render(Notice("warning", markup.as_sentence(refusal))))
    words = frame.title_and_note(saved.view) if frame.plays_own_scenario("play", saved.view) else None
    renderer.send_block("story", renderer.render(words, game.story))
    renderer.send_block("moves", row(renderer.render(*game.moves), renderer.menu(game.coin, "segments")))
    renderer.send_block("status", renderer.render(game.status))
    if moral := game.moral:
        renderer.send_block("moral", renderer.render(moral.words, moral.chart), row(renderer.render(*moral.buttons)))
    renderer.send_block("picture", renderer.render(game.picture))
    renderer.send_block("ratio", renderer.render(game.ratio_so_far))
    if ending := game.ending:
        scores(renderer, playing.SCOREBOARD, ending.race, ending.others, ending.caveat)
        score_details(renderer, ending.race)
        renderer.send_block("onward", row(renderer.render(ending.step_through)))
