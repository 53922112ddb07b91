"""The Prediction error page: the max and min series, the intervals that cuts make, and four measures of error."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import timeline
from dapviz.charts.errors import corrections_figure
from dapviz.charts.timeline import Timeline
from dapviz.content.changes import Change, opening, setting
from dapviz.content.host import PLAIN, Host
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Heading, Menu, Metric, Notice
from dapviz.content.pictures import Chart, Drawing, Pick
from dapviz.core import error
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import ERROR_CUTS, ERROR_MODE, ERROR_STEP
from dapviz.teaching import corrections
from dapviz.teaching.examples import MISLEADING
from dapviz.wording import counted, span

KEY = "error"
MOST_TERMS = 24
HEADING = Heading(
    "How wrong is the prediction?",
    "At each step, take the larger of the real and the predicted count (the **max series**) and the smaller (the "
    "**min series**). In an interval, the error **τ** is OPT of the max series minus OPT of the min series. The "
    "paper's error **η** is the sum of τ over intervals, with time cut so that this sum is as large as it can be.",
)
NO_STEPS = Notice("info", "There are no steps yet. Draw some on Explore.")
FOUR_MEASURES = Heading(
    "Four ways to measure it",
    "None of them is the harm that a prediction does. blind, which obeys it, can lose far more than η, or nothing.",
)
CORRECTING = Heading(
    "As the prediction is corrected",
    "Here the wrong steps of the prediction are put right, one at a time from the left. A good measure should never "
    "rise when that happens. Nor should it be less than the gap between the two optima, since it must account for at "
    "least that much. η and τ always pass both tests.",
)


class ErrorMeasure(NamedTuple):
    title: str
    meaning: str
    button: str  # opens the case in which it misleads
    moral: str  # of that case: a template over the four measures, and blind's ratio


MEASURES = {
    "eta": ErrorMeasure(
        "η, the paper's error",
        "The largest sum of τ over all ways to cut time so that each interval has a step with requests in both series.",
        "Where η is undefined",
        "The prediction is one step late, so no step has requests in both series and no interval is legal. So η has "
        "no value. We show τ in its place, which rates this near miss as an error of {eta:.2f}.",
    ),
    "tau": ErrorMeasure(
        "τ, with no cuts",
        "OPT of the max series minus OPT of the min series, over the whole input.",
        "τ can miss a bad mistake",
        "Nine requests come at step 1, and the prediction has one. blind, which obeys the prediction, pays "
        "{blind:.2f} times OPT, yet τ is only {tau:.2f}: the ack that the burst needs saves almost as much waiting "
        "as it costs. One cut exposes more: η = {eta:.2f}.",
    ),
    "l1": ErrorMeasure(
        "ℓ1, wrong requests",
        "The differences in count, added up over all steps.",
        "ℓ1 ignores timing",
        "ℓ1 counts {l1:g} wrong requests, each as bad as the next. But the six too many at step 9 would not wait at "
        "all, and do no harm. All of η = {eta:.2f} comes from the one that is missing at step 0.",
    ),
    "gap": ErrorMeasure(
        "The gap between the optima",
        "How far OPT of the prediction is from OPT of the arrivals.",
        "A correction can raise it",
        "Both optima cost the same, so their gap is {gap:.2f} although two of three steps are wrong. Correct the "
        "first of them and the gap grows, as the chart at the bottom shows.",
    ),
}


class Cuts(NamedTuple):
    scenario: Scenario
    best: Partition
    shown: Partition  # the user's own cuts, or else the best
    are_own: bool
    selected: int  # the interval that is outlined

    @property
    def illegal(self) -> list[int]:
        return np.flatnonzero(~self.shown.legal).tolist() if self.best.defined else []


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
    return Menu.of("Cuts", ERROR_MODE, view), remove if is_cutting(view) else None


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
    lanes, series = timeline.partition_lanes(scenario, shown)
    rows = [timeline.arrivals_row(46, editable), timeline.prediction_row(46, editable), *lanes, band]
    alt = "The two series, their max and min, and the intervals that the cuts make"
    options = {"clock": settings.clock(saved.view), "hint": "▼ is an ack of OPT."}
    if editable:
        options["pick"] = "add or remove a cut" if are_own else "select an interval"
        effect = "cut there" if are_own else "select an interval"
        options["hint"] = f"Click in the lower three rows to {effect}. {options['hint']}"
    return Drawing(KEY, Timeline(scenario, rows, alt, series, 1), options, pick, live="prediction_error")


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
        return (
            f"OPT of the {name} series, {cost:,.2f} ({counted(acks, 'ack')} + {max(0, cost - acks):,.2f} for waiting)"
        )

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


def open_example(saved: Saved, measure: str) -> Change:
    case = MISLEADING[measure]
    figures = corrections.measures(case.arrivals, case.prediction, case.parameters.d)
    moral = MEASURES[measure].moral.format(**figures, blind=running.run(BUILT_IN["blind"], case).ratio)
    return opening(saved, case, moral, is_example=True)


def measures(now: Cuts) -> list[tuple[Metric, Button]]:
    scenario = now.scenario
    values = corrections.simple_measures(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    values["eta"] = now.best.value
    return [
        (
            Metric(measure.title, f"{values[name]:,.2f}", measure.meaning),
            Button(measure.button, partial(open_example, measure=name)),
        )
        for name, measure in MEASURES.items()
    ]


def correcting(scenario: Scenario, host: Host = PLAIN) -> Chart | None:
    key = (scenario.series_digest, scenario.parameters.d)
    found = host.run("corrections", key, lambda: corrections.correct_one_by_one(scenario), "Correcting the steps")
    if found is None:
        return None
    return Chart("corrections", corrections_figure(found), "The four measures as wrong steps are corrected")


def explanation(saved: Saved, best: Partition) -> list[Static]:
    """What stands under the picture, without the buttons."""
    now = cuts(saved, best)
    said = verdict(now)
    return [*([said] if said else []), working(now), FOUR_MEASURES, [metric for metric, _ in measures(now)]]
