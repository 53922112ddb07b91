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
from dapviz.site.scenario_pages import score_details, scores
from dapviz.site.sheet import SPACE, Sheet, box, caption, expander, heading, row, title


def _send_recap(sheet: Sheet, page: RecapPage) -> None:
    """Send the lesson's recap."""
    print_button = sheet.component("recap", "recap", {"html": page.printed.source})
    sheet.put("heading", row(title(page.title), SPACE, print_button, sheet.menu(page.chapters)), page.progress.source)
    sheet.put("summary", page.summary.source)
    sheet.put("offers", row(sheet.of(*page.offers)))


def _send_screen(sheet: Sheet, page: ScreenPage) -> None:
    """Send one screen of the lesson."""
    picture, menus = page.picture, sheet.menu(page.chapters) + sheet.menu(page.screens, "segments")
    sheet.put("heading", box("heading", row(title(page.title), SPACE, menus), page.progress.source))
    words = box("example", sheet.of(picture.example)), box("task", markup.notice(page.task))
    choices = row(sheet.menu(picture.source, "segments"), sheet.of(picture.reset))
    parts = (
        box("stack", sheet.of(page.idea), *words, choices),
        box("stack", *(sheet.of(part, reserve=picture.reserve) for part in picture.parts)),
        box("stack asking", sheet.menu(page.question, "pills", has_label=True), sheet.of(page.feedback)),
        row(sheet.of(*page.offers), SPACE, row(sheet.of(page.back, page.onward))),
    )
    sheet.put("screen", box("stack dv-screen", *parts))


def lesson(sheet: Sheet) -> None:
    page = teaching.page(sheet.saved, sheet.host)
    if isinstance(page, RecapPage):
        _send_recap(sheet, page)
    else:
        _send_screen(sheet, page)


def practice(sheet: Sheet) -> None:
    """Send the Practice page: the task, the picture to answer in, the feedback and the buttons."""
    page = practising.page(sheet.saved, sheet.host)
    seed = box("inline", sheet.field(page.seed))
    sheet.put("heading", row(title(page.title), sheet.menu(page.kinds), sheet.of(page.back), SPACE, seed))
    sheet.put("task", sheet.of(page.task))
    sheet.put("picture", sheet.picture(page.picture, reserve=380))
    sheet.put("feedback", sheet.of(page.feedback))
    sheet.put("buttons", row(sheet.of(*page.buttons)))
    if rule := page.rule:
        sheet.put("rule", expander(rule.title, tag("pre", tag("code", escape(rule.code))), *map(caption, rule.terms)))
    sheet.put("handing-in", caption(page.handing_in))


def _render_card(sheet: Sheet, card: gallery.Card) -> str:
    """Render the card of one failure case."""
    badge = tag("span", escape(card.badge), class_="dv-status dv-error" if card.is_serious else "dv-status")
    ending = box("row last", sheet.of(card.button), caption(card.small_print))
    return box("card stack", tag("h3", f"{escape(card.title)} {badge}"), sheet.of(card.picture, card.story), ending)


def failure_cases(sheet: Sheet) -> None:
    """Send the Failure cases page, with a card for each case of the selected topic."""
    view = sheet.saved.view
    sheet.put("heading", heading(gallery.HEADING))
    sheet.put("topics", sheet.menu(gallery.topics(view), "segments"), sheet.of(gallery.moral(view)))
    cards = (_render_card(sheet, gallery.card(with_precomputed_figures(case))) for case in gallery.cases(view))
    sheet.put("cards", box("cards", *cards))


def play(sheet: Sheet) -> None:
    """Send the Play page: the game so far and, once the game has ended, its scoreboard."""
    saved = sheet.saved
    opponents, players = playing.menus(playing.match_in(saved), saved.view)
    sheet.put("heading", heading(playing.HEADING))
    sheet.put("players", box("row low", sheet.menu(opponents, "segments", has_label=True), sheet.of(players)))
    try:
        game = playing.state(saved, sheet.host)
    except Refusal as refusal:
        return sheet.put("status", sheet.of(Notice("warning", markup.as_sentence(refusal))))
    words = frame.title_and_note(saved.view) if frame.plays_own_scenario("play", saved.view) else None
    sheet.put("story", sheet.of(words, game.story))
    sheet.put("moves", row(sheet.of(*game.moves), sheet.menu(game.coin, "segments")))
    sheet.put("status", sheet.of(game.status))
    if moral := game.moral:
        sheet.put("moral", sheet.of(moral.words, moral.chart), row(sheet.of(*moral.buttons)))
    sheet.put("picture", sheet.of(game.picture))
    sheet.put("ratio", sheet.of(game.ratio_so_far))
    if ending := game.ending:
        scores(sheet, playing.SCOREBOARD, ending.race, ending.others, ending.caveat)
        score_details(sheet, ending.race)
        sheet.put("onward", row(sheet.of(ending.step_through)))
