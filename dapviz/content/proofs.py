"""The Proofs page: one link of an algorithm's proof, worked out on the scenario."""

from functools import partial
from typing import NamedTuple

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import proofs as drawings
from dapviz.charts import timeline
from dapviz.charts.diagrams import price
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import PresentedText, TimelineOptions
from dapviz.content import markup
from dapviz.content.changes import Change, opening, setting
from dapviz.content.host import PLAIN, Host, needed
from dapviz.content.markup import Static
from dapviz.content.parts import PAGE_DOWN, PAGE_UP, Button, Heading, Html, Menu, Notice, storing
from dapviz.content.pictures import Chart, Drawing, Pick, Slideshow
from dapviz.core.scenario import Scenario
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import OneOf
from dapviz.sharing.settings import FOCUS, PROOF_BOUND, PROOF_FRAME, PROOF_LINK, PROOF_STEP
from dapviz.teaching import proofs
from dapviz.teaching.lesson.price import ONE_ROUND
from dapviz.teaching.proofs import margin
from dapviz.teaching.proofs.links import NEVER_FAILS, Proof, ProofLink
from dapviz.wording import in_acks, span

KEY, LETTERS = "proof", "abcd"
TITLE = "Why the bound holds"
NO_REQUESTS = Notice("info", "With no requests there is nothing to prove. Draw some.")
CHOOSING_LAMBDA = Heading(
    "Should λ be large or small?",
    "A large λ gives large budgets, so even a perfect prediction costs more. A small λ gives budgets that a small "
    "error can break, so the price of an error is high, and robust gives up on the prediction sooner. The broken "
    "lines are the two parts of adaptive's bound, and the vertical line is your λ.",
)


class Argument(NamedTuple):
    """The chosen proof, at the chosen link."""

    scenario: Scenario
    name: str
    kind: str
    proof: Proof
    letter: str
    inequality: int  # which of the link's is told

    @property
    def links(self) -> dict[str, ProofLink]:
        return dict(zip(LETTERS, self.proof.links, strict=False))

    @property
    def link(self) -> ProofLink:
        return self.links[self.letter]

    @property
    def is_about_error(self) -> bool:
        return (self.name, self.kind) == ("adaptive", "consistency")

    @property
    def has_budget_bars(self) -> bool:
        return self.is_about_error and self.letter == "a" and bool(self.scenario.prediction.any())


def algorithm_in(view: View) -> str:
    return lineup.focus(view) if lineup.focus(view) in proofs.PROVERS else "adaptive"


def _bounds_of(name: str) -> OneOf[str]:
    return PROOF_BOUND.among({kind: PROOF_BOUND.options[kind] for kind in proofs.PROVERS[name]})


def argument(saved: Saved, host: Host = PLAIN, job: str = "proof") -> Argument:
    """The scenario must have requests."""
    (scenario, view), name = saved, algorithm_in(saved.view)
    kind = _bounds_of(name).read(view)
    work = partial(proofs.prove, name, scenario, kind)
    proof = needed(host.run(job, (name, kind, scenario), work, "Working out the proof"))
    letter = PROOF_LINK.among(LETTERS[: len(proof.links)]).read(view)
    inequality = proof.links[LETTERS.index(letter)].inequality_at(PROOF_STEP.read(view))
    return Argument(scenario, name, kind, proof, letter, inequality)


def algorithms(view: View) -> Menu:
    labels = {name: BUILT_IN[name].label for name in proofs.PROVERS}
    return Menu("Algorithm", "proof-of", labels, algorithm_in(view), storing(FOCUS, forget=(settings.PROOF,)))


def introduction(now: Argument) -> tuple[str, str]:
    """The claim, and a remark if it is worked out at other parameters than the scenario's."""
    proof, parameters = now.proof, now.proof.run.scenario.parameters
    at = f"d = {parameters.d:g}" + ("" if now.name in proofs.WITHOUT_LAMBDA else f" and λ = {parameters.lam:.3g}")
    claim = (
        f"**{proof.statement}.** On your scenario, at {at}, that is {in_acks(proof.bound)}, and it pays "
        f"{in_acks(proof.run.cost)}. The proof is a chain of links, and each says that one number is at most another."
    )
    return claim, proofs.as_proven(now.name, now.scenario)[1]


def menus(now: Argument, view: View) -> list[Menu]:
    tabs = {letter: f"Link ({letter}){' fails' if len(link.failures) else ''}" for letter, link in now.links.items()}
    links = Menu.of("Link", PROOF_LINK.among(tabs), view)
    if len(proofs.PROVERS[now.name]) == 1:
        return [links]
    store = storing(PROOF_BOUND, forget=(PROOF_LINK.name, PROOF_STEP.name))
    return [Menu.of("Bound", _bounds_of(now.name), view, store), links]


def example(now: Argument) -> Button | None:
    """For a scenario in which no round has anything to show."""
    if not now.has_budget_bars or now.link.telling is not None:
        return None
    view = FOCUS.to(now.name) | PROOF_BOUND.to(now.kind) | PROOF_LINK.to(now.letter)
    story = "A round that pays more than its budget."
    open_it = partial(opening, scenario=ONE_ROUND, story=story, new=view, is_example=True)
    return Button("Open a round that overspends", open_it)


def claim(now: Argument) -> tuple[str, str]:
    """The link in words, and where it comes from."""
    return f"**{now.link.title}.** {now.link.claim}", f"Source: {now.link.source}"


def numbers(now: Argument) -> Notice:
    link, index = now.link, now.inequality
    (start, stop), left, right = link.steps_of(index), link.left[index], link.right[index]
    where = f"In {span(start, stop)}" if start < stop else "Here there are no such steps"
    fails = index in link.failures
    if fails:
        sign, outcome = ">", f"It fails, by {in_acks(left - right)}. {NEVER_FAILS}"
    else:
        sign, outcome = "≤", f"It holds, with {in_acks(right - left)} to spare. {link.aside}".strip()
    words = f"{where}: {in_acks(left)} ({link.left_name}) {sign} {in_acks(right)} ({link.right_name}). {outcome}"
    return Notice("error" if fails else "good", words)


def _presented(now: Argument) -> PresentedText:
    text = f"**({now.letter}) {now.link.title}.** {now.link.claim}\n\n{numbers(now).text}"
    return {"title": now.proof.statement, "text": text, "ofScenario": True}


def budget_bars(now: Argument, host: Host = PLAIN) -> Slideshow | None:
    if not now.has_budget_bars:
        return None
    scenario, index = now.scenario, now.inequality
    bars = host.run("price", (scenario, index), lambda: price.of_round(scenario, index), "Drawing the budget")
    if bars is None:
        return None
    return Slideshow(f"price-{index}", bars, PROOF_FRAME, {"aside": True, "words": _presented(now)})


def pick(saved: Saved, clicked: Pick) -> Change:
    return setting(saved, PROOF_STEP.to(int(clicked.time)), forget=(PROOF_FRAME.name,))


def turn(saved: Saved, letters: str, by: int) -> Change:
    place = letters.index(PROOF_LINK.among(letters).read(saved.view)) + by
    return setting(saved, PROOF_LINK.to(letters[max(0, min(place, len(letters) - 1))]))


def empty_picture(scenario: Scenario) -> Drawing:
    return Drawing(KEY, Timeline(scenario, [timeline.arrivals_row()], "The arrivals"), {"spotlight": []})


def picture(now: Argument, view: View, editable: bool = True) -> Drawing:
    link, letters = now.link, "".join(now.links)
    start, stop = link.steps_of(now.inequality)
    is_part = start < stop and (start, stop) != (0, now.scenario.steps)
    options: TimelineOptions = {
        "spotlight": [[start, stop]] if is_part else [],
        "words": _presented(now),
        "clock": settings.clock(view),
    }
    if editable:
        choosing = f" Click a {link.piece} to see its numbers." if len(link.left) > 1 else ""
        options |= {"pick": f"select a {link.piece}", "hint": f"Draw in the bars, and the proof follows.{choosing}"}
    rows = drawings.rows(now.proof, link, now.inequality if link.parts is None else None, editable)
    buttons = [
        Button(label, partial(turn, letters=letters, by=by), idle=now.letter == end, clicker=by)
        for label, by, end in (("Previous link", PAGE_UP, letters[0]), ("Next link", PAGE_DOWN, letters[-1]))
    ]
    drawn = Timeline(now.scenario, rows, "The steps that this link is about", least_length=6)
    return Drawing(KEY, drawn, options, pick, live="proofs", buttons=buttons)


def gaps(now: Argument) -> tuple[Heading, Html]:
    """Where the room between the cost and the bound comes from."""
    proof = now.proof
    heading = Heading(
        f"Why the bound is {in_acks(proof.bound)} and the cost {in_acks(proof.run.cost)}",
        f"{proof.together}\n\nA bound must allow for every link being at its worst at once. Here the links have some "
        "to spare. Add that to the cost, each as many times as the bound uses the link, and you get the bound.",
    )
    parts = {"What it really pays": proof.run.cost}
    for letter, link in now.links.items():
        where = f" in every {link.piece}" if len(link.left) > 1 else ""
        times = f", times {link.weight:,.3g}" if link.weight != 1 else ""
        parts[f"What link ({letter}) has to spare{where}{times}"] = link.gap
    if proof.rounded_up:
        parts["What the bound adds to keep its form simple"] = proof.rounded_up
    return heading, markup.shares(parts, proof.run.algorithm.colour, in_acks)


def depends_on_lambda(now: Argument) -> bool:
    return now.is_about_error or now.name == "robust"


def lambda_charts(scenario: Scenario, host: Host = PLAIN) -> list[Chart]:
    key = (scenario.series_digest, scenario.parameters.d)
    tables = host.run("margin", key, lambda: margin.as_lambda_moves(scenario), "Trying every λ") or {}
    alt = "The bound's two parts and the costs, against λ"
    return [
        Chart(f"lambda-{place}", drawings.lambda_figure(title, table, scenario.parameters.lam), alt)
        for place, (title, table) in enumerate(tables.items())
    ]


def explanation(now: Argument) -> list[Static]:
    """What stands under the picture, without the charts."""
    return [*introduction(now), *gaps(now)]
