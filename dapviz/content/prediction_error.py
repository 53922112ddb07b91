"""The Prediction error page: the max and min series, the intervals that cuts make, and how the best are found."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.charts import timeline
from dapviz.charts.diagrams import eta_table, hidden_error
from dapviz.charts.timeline import Timeline
from dapviz.content import error_measures
from dapviz.content.changes import Change, setting
from dapviz.content.host import PLAIN, Host
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Heading, Menu, Notice, storing
from dapviz.content.pictures import Drawing, Pick, Slideshow
from dapviz.core import error
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import ERROR_CUTS, ERROR_FRAME, ERROR_MODE, ERROR_STEP
from dapviz.teaching.examples import HIDDEN_BURST
from dapviz.wording import acks_and_waiting, span

KEY = "error"
MOST_TERMS = 24
TITLE = "How wrong is the prediction?"
DEFINITION = (
    "At each step, take the larger of the real and the predicted count (the **max series**) and the smaller (the "
    "**min series**). In an interval, the error **τ** is OPT of the max series minus OPT of the min series. The "
    "paper's error **η** is the largest sum of τ that cutting time into intervals can give. Each interval must be "
    "**legal**: it needs a step with both a real and a predicted request."
)
NO_STEPS = Notice("info", "There are no steps yet. Draw some on Explore.")
NO_TABLE = Notice("warning", "No step has requests in both series, so no interval is legal, and there is no table.")
ABOUT_TABLE = (
    "There are too many ways to cut to try them all, so we work from the left. For each step, we try every place where "
    "the last interval could begin, and add its τ to the largest sum before that place, which the table already holds."
)
ABOUT_FAIRNESS = (
    "Is it fair to pick the cuts that make the prediction look worst? This small example does not use your scenario. "
    "It has its own numbers, and d = 10."
)


class Cuts(NamedTuple):
    scenario: Scenario
    best: Partition
    shown: Partition  # the user's own cuts, or else the best
    are_own: bool
    selected: int  # the interval that is outlined

    @property
    def illegal(self) -> list[int]:
        return np.flatnonzero(~self.shown.legal).tolist() if self.best.defined else []


def heading(view: View) -> Heading:
    words = {"table": ABOUT_TABLE, "fair": ABOUT_FAIRNESS, "tests": error_measures.PROPERTIES}
    return Heading(TITLE, words.get(ERROR_MODE.read(view), DEFINITION))


def is_cutting(view: View) -> bool:
    return ERROR_MODE.read(view) == "own"


def cuts(saved: Saved, best: Partition) -> Cuts:
    """The scenario must have steps."""
    (scenario, view), shown = saved, best
    if is_cutting(view):
        own = [cut for cut in ERROR_CUTS.below(view, scenario.steps) if cut]
        high, low = error.envelope(scenario.arrivals, scenario.prediction)
        shown = error.partition_at(high, low, np.array([0, *own, scenario.steps]), scenario.parameters.d)
    largest = int(shown.edges[np.argmax(shown.taus)])
    picked = ERROR_STEP.with_default(largest).up_to(scenario.steps - 1).read(view)
    return Cuts(scenario, best, shown, is_cutting(view), int(np.searchsorted(shown.edges, picked, side="right")) - 1)


def tools(view: View) -> tuple[Menu, Button | None]:
    remove = Button("Remove all cuts", partial(setting, new=ERROR_CUTS.to([])))
    return Menu.of("Cuts", ERROR_MODE, view, storing(ERROR_MODE, forget=(ERROR_FRAME.name,))), remove if is_cutting(
        view
    ) else None


def pick(saved: Saved, clicked: Pick) -> Change:
    new = ERROR_STEP.to(int(clicked.time))
    if is_cutting(saved.view):
        new |= ERROR_CUTS.toggled(saved.view, round(clicked.time), saved.scenario.steps)
    return setting(saved, new)


def picture(saved: Saved, best: Partition, editable: bool = True) -> Drawing:
    """One that is not `editable` has no words that ask for a click or a drag."""
    scenario, _, shown, are_own, selected = now = cuts(saved, best)
    band = timeline.partition_row(shown, selected=selected, flagged=now.illegal)
    if are_own:
        band["label"] = "These cuts are not legal" if now.illegal else f"Your sum of τ = {shown.value:,.2f}"
        band["note"] = "click to add or remove a cut" if editable else ""
        band["shortNote"] = "tap to cut" if editable else ""
    lanes, series = timeline.partition_lanes(scenario, shown, height=64)
    rows = [timeline.arrivals_row(46, editable), timeline.prediction_row(46, editable), band, *lanes]
    alt = "The two series, their max and min, and the intervals that the cuts make"
    options = {"clock": settings.clock(saved.view), "hint": "▼ is an ack of OPT."}
    if editable:
        options["pick"] = "add or remove a cut" if are_own else "select an interval"
        effect = "cut there" if are_own else "select an interval"
        options["hint"] = f"Click in the lower three rows to {effect}. {options['hint']}"
    return Drawing(KEY, Timeline(scenario, rows, alt, series, 1), options, pick, live="prediction_error")


def bare_series(saved: Saved) -> Drawing:
    """To draw on while the measures are tested."""
    rows = [timeline.arrivals_row(70), timeline.prediction_row(70)]
    drawn = Timeline(saved.scenario, rows, "The arrivals and their prediction", least_length=1)
    return Drawing("error-tests", drawn, {"clock": settings.clock(saved.view)})


def table(saved: Saved, best: Partition, host: Host = PLAIN) -> Slideshow | None:
    """η must be defined. Of a long input it takes a part, from the interval that is selected."""
    scenario = saved.scenario
    near = ERROR_STEP.read(saved.view)
    key = (scenario.series_digest, scenario.parameters.d, near)
    diagram = host.run("eta-table", key, lambda: eta_table.of_scenario(scenario, best, near), "Filling the table")
    if diagram is None:
        return None
    words = {"title": "How the best cuts are found", "text": ABOUT_TABLE}
    return Slideshow(f"eta-table-{scenario.series_digest[:8]}-{near}", diagram, ERROR_FRAME, {"words": words})


def fairness() -> Slideshow:
    words = {"title": "Why cutting is fair", "text": ABOUT_FAIRNESS}
    return Slideshow("fairness", hidden_error.of_scenario(HIDDEN_BURST), ERROR_FRAME, {"words": words})


def verdict(now: Cuts) -> Notice | None:
    best, shown = now.best, now.shown
    if not best.defined:
        return Notice(
            "warning",
            "No step has requests in both series, so no interval is legal. η then has no value, and τ is shown in its "
            "place.",
        )
    if now.illegal:
        return Notice(
            "error",
            f"The interval of {span(*shown.intervals[now.illegal[0]])} is not legal: no step in it has requests in "
            "both series. The min series needs no ack there, so any request in the max series would count as a whole "
            "ack of error. That is why η does not allow it.",
        )
    if not now.are_own:
        return None
    if shown.value >= best.value - TOLERANCE * (1 + best.value):
        return Notice("good", f"You have reached η = {best.value:,.2f}. No legal cuts give more.")
    short = best.value - shown.value
    return Notice("info", f"Your cuts give {shown.value:,.2f}, which is {short:,.3g} short of η = {best.value:,.2f}.")


def working(now: Cuts) -> str:
    """The arithmetic of the selected interval, and the sum of all. Empty if the cuts are not legal."""
    if now.illegal:
        return ""
    scenario, shown, selected = now.scenario, now.shown, now.selected
    high, low = error.envelope(scenario.arrivals, scenario.prediction)

    def optimum_of(name: str, series: np.ndarray, cost: float) -> str:
        acks = len(error.interval_acks(series, np.array(shown.intervals[selected]), scenario.parameters.d))
        return f"OPT of the {name} series, {acks_and_waiting(cost, acks)}"

    words = (
        f"**{span(*shown.intervals[selected]).capitalize()}:** {optimum_of('max', high, shown.high_costs[selected])}, "
        f"minus {optimum_of('min', low, shown.low_costs[selected])}, is τ = **{shown.taus[selected]:,.2f}**."
    )
    if len(shown.taus) == 1:
        return words
    terms = [f"**{tau:,.2f}**" if at == selected else f"{tau:,.2f}" for at, tau in enumerate(shown.taus[:MOST_TERMS])]
    if len(shown.taus) > MOST_TERMS:
        terms.append("…")
    return f"{words}  \n**All {len(shown.taus):,} intervals:** {' + '.join(terms)} = {shown.value:,.2f}"


def parts(saved: Saved, best: Partition, host: Host = PLAIN) -> list[Drawing | Slideshow | Notice | str | None]:
    """The picture that the view asks for, and what stands under it. The scenario must have steps."""
    mode = ERROR_MODE.read(saved.view)
    if mode == "table":
        return [table(saved, best, host) if best.defined else NO_TABLE]
    if mode == "fair":
        return [fairness()]
    if mode == "tests":
        return [bare_series(saved)]
    now = cuts(saved, best)
    return [picture(saved, best), verdict(now), working(now)]


def is_testing(view: View) -> bool:
    return ERROR_MODE.read(view) == "tests"


def explanation(saved: Saved, best: Partition) -> list[Static]:
    """For a host that shows the cuts, and has no buttons."""
    now = cuts(saved, best)
    found: list[Static] = [Heading(TITLE, DEFINITION), *filter(None, [verdict(now)]), working(now)]
    if ERROR_MODE.read(saved.view) == "table" and best.defined:
        story = eta_table.of_scenario(saved.scenario, best, ERROR_STEP.read(saved.view)).frames
        found += [Heading("How the best cuts are found", ABOUT_TABLE), *(frame.words for frame in story)]
    return [*found, error_measures.HEADING, [card.metric for card in error_measures.cards(saved.scenario, best)]]
