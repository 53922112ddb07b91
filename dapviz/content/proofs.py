"""The Proofs page, which evaluates each inequality of a proof on the scenario.

The code calls these inequalities the links of the proof. On screen they are numbered claims.
"""

from functools import partial
from typing import NamedTuple

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import proofs as drawings
from dapviz.charts import timeline
from dapviz.charts.diagrams import price
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import PresentedText, TimelineOptions
from dapviz.content import markup
from dapviz.content.changes import Change, change_settings, open_scenario
from dapviz.content.host import DEFAULT_HOST, Host, require
from dapviz.content.markup import Static
from dapviz.content.parts import PAGE_DOWN, PAGE_UP, Button, Heading, Html, Menu, Notice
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
from dapviz.wording import format_cost, span

KEY = "proof"  # of the timeline
LETTERS = "abcd"  # identify the links of a proof in the setting PROOF_LINK
TITLE = "Why the bound holds"
NO_REQUESTS = Notice("info", "With no requests there is nothing to prove. Draw some.")
CHOOSING_LAMBDA = Heading(
    "Should λ be large or small?",
    "A large λ gives large budgets, so even a perfect prediction costs more. A small λ gives budgets that a small "
    "error can exhaust, so errors cost more, and robust gives up on the prediction sooner. The dashed and dotted lines "
    "are the two terms of adaptive's bound. The vertical line is your λ.",
)


class SelectedProof(NamedTuple):
    """The proof that the user has selected, evaluated on the scenario, with the selected link and inequality."""

    scenario: Scenario
    algorithm_name: str
    bound_kind: str  # "consistency" or "robustness"
    proof: Proof
    letter: str  # of the selected link
    inequality_index: int  # a link can have an inequality for each round or batch, and the page shows one of them

    @property
    def links(self) -> dict[str, ProofLink]:
        return dict(zip(LETTERS, self.proof.links, strict=False))

    @property
    def link(self) -> ProofLink:
        return self.links[self.letter]

    @property
    def is_adaptive_consistency(self) -> bool:
        return self.algorithm_name == "adaptive" and self.bound_kind == "consistency"

    @property
    def has_budget_bars(self) -> bool:
        """Whether the selected link is the one about adaptive's budgets, which has a diagram of its own."""
        return self.is_adaptive_consistency and self.letter == "a" and bool(self.scenario.prediction.any())


def _selected_algorithm(view: View) -> str:
    """Return the name of the algorithm in focus if it has a proof, and "adaptive" otherwise."""
    name = lineup.focus(view)
    return name if name in proofs.PROVERS else "adaptive"


def _bound_setting(algorithm_name: str) -> OneOf[str]:
    """Return the setting for the kind of bound, restricted to the bounds that are proven for this algorithm."""
    return PROOF_BOUND.among({kind: PROOF_BOUND.options[kind] for kind in proofs.PROVERS[algorithm_name]})


def select_proof(saved: Saved, host: Host = DEFAULT_HOST) -> SelectedProof:
    """Evaluate the proof that the view selects on the scenario, which must have requests.

    A proof is a chain of claims, called links, which the view identifies by letter. A link can have an inequality for
    each interval of time, and the view's selected step decides which inequality is shown.
    """
    scenario, view = saved
    name = _selected_algorithm(view)
    kind = _bound_setting(name).read(view)
    work = partial(proofs.prove, name, scenario, kind)
    proof = require(host.run("proof", (name, kind, scenario), work, "Working out the proof"))
    letter = PROOF_LINK.among(LETTERS[: len(proof.links)]).read(view)
    inequality_index = proof.links[LETTERS.index(letter)].inequality_at(PROOF_STEP.read(view))
    return SelectedProof(scenario, name, kind, proof, letter, inequality_index)


def _select_theorem(saved: Saved, theorem: str | None) -> Change:
    """Select an algorithm and one of its bounds, given as "name/kind", and reset the page's other settings."""
    if theorem is None:  # the control was emptied
        return Change(saved)
    name, kind = theorem.split("/")
    return change_settings(saved, FOCUS.to(name) | PROOF_BOUND.to(kind), forget=(settings.PROOF,))


def theorem_menu(view: View) -> Menu:
    """Return the menu of all proven bounds. An algorithm with two bounds has an entry for each."""
    labels = {}
    for name, kinds in proofs.PROVERS.items():
        for kind in kinds:
            qualifier = f": {PROOF_BOUND.options[kind]}" if len(kinds) > 1 else ""
            labels[f"{name}/{kind}"] = BUILT_IN[name].label + qualifier
    name = _selected_algorithm(view)
    return Menu("Bound", "proof-of", labels, f"{name}/{_bound_setting(name).read(view)}", _select_theorem)


def _numbered_title(letter: str, link: ProofLink) -> str:
    return f"{LETTERS.index(letter) + 1}. {link.title}"


def claim_menu(selected: SelectedProof, view: View) -> Menu:
    """Return the menu of the proof's links, each labelled with what it claims."""
    labels = {
        letter: _numbered_title(letter, link) + (" (fails)" if len(link.failures) else "")
        for letter, link in selected.links.items()
    }
    return Menu.of("Claim", PROOF_LINK.among(labels), view)


def introduction(selected: SelectedProof) -> tuple[str, str]:
    """Return the bound with its value on the scenario, and a remark if the proof had to use other parameters."""
    proof, parameters = selected.proof, selected.proof.run.scenario.parameters
    values = f"d = {parameters.d:g}"
    if selected.algorithm_name not in proofs.WITHOUT_LAMBDA:
        values += f" and λ = {parameters.lam:.3g}"
    statement = (
        f"**{proof.statement}.** Here, at {values}, the bound is {format_cost(proof.bound)} and the actual cost is "
        f"{format_cost(proof.run.cost)}."
    )
    _, remark = proofs.restrict_to_proven_parameters(selected.algorithm_name, selected.scenario)
    return statement, remark


def example_button(selected: SelectedProof) -> Button | None:
    """Return a button that opens an example in which a round of `adaptive` costs more than its budget.

    Return None if the selected claim is not about budgets, or if the current scenario already has such a round.
    """
    has_overspending_round = selected.link.clearest_index is not None
    if not selected.has_budget_bars or has_overspending_round:
        return None
    view = FOCUS.to(selected.algorithm_name) | PROOF_BOUND.to(selected.bound_kind) | PROOF_LINK.to(selected.letter)
    story = "A round that pays more than its budget."
    open_example = partial(open_scenario, scenario=ONE_ROUND, story=story, new=view, is_example=True)
    return Button("Open a round that overspends", open_example)


def claim(selected: SelectedProof) -> tuple[str, str]:
    """Return the selected link's title with the argument for it, and a line that cites its source."""
    link = selected.link
    return f"**{link.title}.** {link.claim}", f"Source: {link.source}"


def inequality_notice(selected: SelectedProof) -> Notice:
    """Return a notice that gives both sides of the selected inequality, and says whether it holds."""
    link, index = selected.link, selected.inequality_index
    start, stop = link.steps_of(index)
    left, right = link.left[index], link.right[index]
    location = f"In {span(start, stop)}" if start < stop else "Here there are no such steps"
    fails = index in link.failures
    if fails:
        sign, outcome = ">", f"The claim fails by {format_cost(left - right)}. {NEVER_FAILS}"
    else:
        sign, outcome = "≤", f"The claim holds, with {format_cost(right - left)} to spare. {link.aside}".strip()
    text = (
        f"{location}: {format_cost(left)} ({link.left_name}) {sign} {format_cost(right)} ({link.right_name}). {outcome}"
    )
    return Notice("error" if fails else "good", text)


def _presentation_text(selected: SelectedProof) -> PresentedText:
    """Return the text that accompanies a picture in Present mode, where the rest of the page is hidden."""
    title = _numbered_title(selected.letter, selected.link)
    text = f"**{title}.** {selected.link.claim}\n\n{inequality_notice(selected).text}"
    return {"title": selected.proof.statement, "text": text, "ofScenario": True}


def budget_bars(selected: SelectedProof, host: Host = DEFAULT_HOST) -> Slideshow | None:
    """Return the diagram of how the selected round spends its budget, or None if the link has no such diagram."""
    if not selected.has_budget_bars:
        return None
    scenario, index = selected.scenario, selected.inequality_index
    diagram = host.run("price", (scenario, index), lambda: price.of_round(scenario, index), "Drawing the budget")
    if diagram is None:
        return None
    return Slideshow(f"price-{index}", diagram, PROOF_FRAME, {"words": _presentation_text(selected)})


def _select_clicked_step(saved: Saved, clicked: Pick) -> Change:
    return change_settings(saved, PROOF_STEP.to(int(clicked.time)), forget=(PROOF_FRAME.name,))


def _move_to_link(saved: Saved, letters: str, offset: int) -> Change:
    """Select the link that is `offset` positions from the current link, stopping at either end of `letters`."""
    index = letters.index(PROOF_LINK.among(letters).read(saved.view)) + offset
    return change_settings(saved, PROOF_LINK.to(letters[max(0, min(index, len(letters) - 1))]))


def _link_buttons(selected: SelectedProof) -> list[Button]:
    """Return the Previous and Next buttons for Present mode, which a presentation clicker can also press."""
    letters = "".join(selected.links)
    move = partial(_move_to_link, letters=letters)
    return [
        Button("Previous claim", partial(move, offset=-1), disabled=selected.letter == letters[0], clicker=PAGE_UP),
        Button("Next claim", partial(move, offset=1), disabled=selected.letter == letters[-1], clicker=PAGE_DOWN),
    ]


def empty_picture(scenario: Scenario) -> Drawing:
    """Return only the row of arrivals, so that the user can draw requests in a scenario that has none."""
    return Drawing(KEY, Timeline(scenario, [timeline.arrivals_row()], "The arrivals"))


def picture(selected: SelectedProof, view: View, editable: bool = True) -> Drawing:
    """Draw the selected link, which is one claim of the proof, on the timeline.

    If the link has an inequality for each interval, emphasise the bracket of the selected interval.
    """
    link = selected.link
    options: TimelineOptions = {
        "words": _presentation_text(selected),
        "clock": settings.clock(view),
        "hint": drawings.key_to_marks(selected.proof),
    }
    if editable:
        click_hint = f", or click a {link.piece} to see its numbers" if len(link.left) > 1 else ""
        options["pick"] = f"select a {link.piece}"
        options["hint"] = f"Drag the bars to test the claim{click_hint}. {options['hint']}"
    has_inequality_per_interval = link.left_by_interval is None
    emphasised_index = selected.inequality_index if has_inequality_per_interval else None
    rows = drawings.rows(selected.proof, link, emphasised_index, editable)
    link_timeline = Timeline(selected.scenario, rows, "The steps that this claim is about", min_length=6)
    return Drawing(KEY, link_timeline, options, _select_clicked_step, live="proofs", buttons=_link_buttons(selected))


def slack_breakdown(selected: SelectedProof) -> tuple[Heading, Html]:
    """Return a heading and a bar chart that split the bound into the actual cost and the slack in each link."""
    proof = selected.proof
    heading = Heading(
        f"Why the bound is {format_cost(proof.bound)} and the cost {format_cost(proof.run.cost)}",
        f"{proof.conclusion}\n\nThe bound must allow for the worst case of every claim at once. On this scenario, a "
        "claim can hold with some **slack**: the difference between its two sides. The actual cost and the slacks add "
        "up to the bound, if each slack is multiplied by the factor with which the proof uses its claim.",
    )
    amounts = {"Actual cost": proof.run.cost}
    for number, link in enumerate(proof.links, start=1):
        weight = f" × {link.slack_factor:,.3g}" if link.slack_factor != 1 else ""
        amounts[f"Slack of claim {number} ({link.title}){weight}"] = link.gap
    if proof.rounded_up:
        amounts["Added to keep the formula simple"] = proof.rounded_up
    return heading, markup.bar_chart(amounts, proof.run.algorithm.colour, format_cost)


def depends_on_lambda(selected: SelectedProof) -> bool:
    """Return whether the page should show the section about choosing λ for this proof."""
    return selected.is_adaptive_consistency or selected.algorithm_name == "robust"


def lambda_charts(scenario: Scenario, host: Host = DEFAULT_HOST) -> list[Chart]:
    """Chart the bound's two terms and the actual costs against λ, for a perfect prediction and for a wrong one."""
    key = (scenario.series_digest, scenario.parameters.d)
    tables = host.run("margin", key, lambda: margin.tabulate_by_lambda(scenario), "Trying every λ") or {}
    alt = "The bound's two parts and the costs, against λ"
    return [
        Chart(f"lambda-{index}", drawings.lambda_figure(title, table, scenario.parameters.lam), alt)
        for index, (title, table) in enumerate(tables.items())
    ]


def explanation(selected: SelectedProof) -> list[Static]:
    """Return the text that accompanies the picture in an export. It leaves out the charts against λ."""
    return [*introduction(selected), *slack_breakdown(selected)]
