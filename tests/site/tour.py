"""Every page, screen, topic and kind of exercise of the site. It also runs inside the site's runtime."""

from dapviz.content import failure_cases, pages
from dapviz.sharing import link, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.site.drawing import PageDrawing
from dapviz.site.session import Session
from dapviz.site.work import Work
from dapviz.teaching import practice, proofs
from dapviz.teaching.examples import OPENING
from dapviz.teaching.lesson import SCREENS, keys


def stops():
    yield from ((name, {}) for name in pages.PAGES if name != "proofs")
    yield from (("lesson", settings.LESSON_SCREEN.to(key)) for key in (*SCREENS, keys.RECAP))
    yield from (("failure_cases", failure_cases.TOPIC.to(topic)) for topic in failure_cases.TOPIC.options)
    yield from (("prediction_error", settings.ERROR_MODE.to(mode)) for mode in settings.ERROR_MODE.options)
    yield from (("practice", practice.KIND.to(kind)) for kind in practice.KINDS)
    yield from (("play", settings.OPPONENT.to(name)) for name in settings.OPPONENT.options)
    yield from (("proofs", settings.FOCUS.to(name)) for name in proofs.PROVERS)
    yield "explore", settings.TOOLS.to(["weak"]) | settings.DETAILS.to(["guarantees"])


def drawn(session):
    messages = []
    assert PageDrawing(session, messages.append).draw()
    return messages


def opened(page, view, work=None):
    session = Session(work or Work(lambda _: None), page)
    session.load_tab(link.encode(Saved(OPENING.scenario, OPENING.view | view)))
    return session


def words():
    """The page's own text at each stop, and the acks in its pictures."""
    work, found = Work(lambda _: None), []
    for page, view in stops():
        blocks = [each for each in drawn(opened(page, view, work)) if each.get("region") in ("main", "sidebar")]
        rows = [row for each in blocks for shown in each["pictures"].values() for row in shown["data"].get("rows", ())]
        # A link's token depends on the version of zlib.
        html = [each["html"] for each in blocks if "?s=" not in each["html"]]
        found.append([page, str(view), html, [row["acks"] for row in rows if "acks" in row]])
    return found
