"""The content of the Prediction error page: intervals and their τ, the user's own cuts, and η's table."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.charts import timeline
from dapviz.charts.diagrams import eta_table, hidden_error
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import Row, TimelineOptions
from dapviz.content import error_measures
from dapviz.content.changes import Change, change_settings
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Heading, Menu, Notice, store_in_setting
from dapviz.content.pictures import Drawing, Pick, Slideshow
from dapviz.core import error
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import ERROR_CUTS, ERROR_FRAME, ERROR_MODE, ERROR_STEP
from dapviz.teaching.examples import HIDDEN_BURST
from dapviz.wording import acks_and_waiting, format_count, span

KEY = "error"
MAX_TERMS_SHOWN = 24  # of the sum over all intervals
TITLE = "How wrong is the prediction?"
INTRODUCTIONS = {
    "best": "Cut time into intervals, measure the error in each interval, and add the errors up.",
    "own": "Choose the cuts yourself, and try to make the sum of the errors as large as you can.",
    "table": "There are too many ways to cut to try them all, so a table finds the best cuts from left to right.",
    "fair": "Is it fair to pick the cuts that make the prediction look worst? Here is a separate example, at d = 10.",
    "tests": "A good error measure passes two tests. Draw on the bars, and try to make a measure fail.",
}
SERIES_HEIGHT = 46  # pixels, before the picture adapts to the window
TAU_DEFINITION = "In any interval, τ = OPT(max series) − OPT(min series)."
ETA_DEFINITION = (
    "η is the largest sum of τ that any legal cuts give. Cuts are **legal** if every interval has a step with both "
    "real and predicted requests."
)
NO_STEPS = Notice("info", "There are no steps yet. Draw some on Explore.")
ETA_UNDEFINED = Notice(
    "warning",
    "No step has requests in both series, so no interval is legal, and η is undefined. The guarantees then use τ of "
    "the whole input instead.",
)
NO_TABLE = Notice("warning", "No step has requests in both series, so no interval is legal, and there is no table.")
TABLE_METHOD = Heading(
    "How the best cuts are found",
    "For each step, the table stores the largest sum of τ up to that step. To compute a new entry, try every step at "
    "which the last interval could begin. Add that interval's τ to the entry just before the interval, and keep the "
    "largest result.",
)


class Cuts(NamedTuple):
    """The partition that the page displays, together with η's own partition."""

    scenario: Scenario
    best: Partition  # η's partition
    displayed: Partition  # the partition at the user's own cuts, or else `best`
    are_own: bool  # whether the user chose the displayed cuts
    selected: int  # the index of the outlined interval

    @property
    def illegal(self) -> list[int]:
        """The indices of the user's own intervals that have no step with requests in both series."""
        return np.flatnonzero(~self.displayed.legal).tolist() if self.are_own else []


def heading(view: View) -> Heading:
    """Return the page's title, with the introduction to the selected mode."""
    return Heading(TITLE, INTRODUCTIONS[ERROR_MODE.read(view)])


def _shows_own_cuts(view: View) -> bool:
    return ERROR_MODE.read(view) == "own"


def cuts(saved: Saved, best: Partition) -> Cuts:
    """Return the partition to display, given η's partition `best`. The scenario must have at least one step.

    A partition cuts time into intervals, each with a prediction error τ, and `best` has the largest sum of τ. The page
    displays `best` unless the user is placing their own cuts. The selected interval is the one that the user last
    clicked, or else the one with the largest τ.
    """
    scenario, view = saved
    are_own, displayed = _shows_own_cuts(view), best
    if are_own:
        own_cuts = [step for step in ERROR_CUTS.below(view, scenario.steps) if step > 0]
        high, low = error.envelope(scenario.arrivals, scenario.prediction)
        displayed = error.partition_at(high, low, np.array([0, *own_cuts, scenario.steps]), scenario.parameters.d)
    start_of_largest = int(displayed.edges[np.argmax(displayed.taus)])
    selected_step = ERROR_STEP.with_default(start_of_largest).up_to(scenario.steps - 1).read(view)
    selected_interval = int(np.searchsorted(displayed.edges, selected_step, side="right")) - 1
    return Cuts(scenario, best, displayed, are_own, selected_interval)


def tools(view: View) -> tuple[Menu, Button | None]:
    """Return the menu of the page's modes and, while the user is cutting, the button that removes all cuts."""
    modes = Menu.of("Cuts", ERROR_MODE, view, store_in_setting(ERROR_MODE, forget=(ERROR_FRAME.name,)))
    if not _shows_own_cuts(view):
        return modes, None
    return modes, Button("Remove all cuts", partial(change_settings, new=ERROR_CUTS.to([])))


def pick(saved: Saved, clicked: Pick) -> Change:
    """Select the clicked interval. While the user is cutting, also add or remove the nearest cut."""
    updates = ERROR_STEP.to(int(clicked.time))
    if _shows_own_cuts(saved.view):
        updates |= ERROR_CUTS.toggled(saved.view, round(clicked.time), saved.scenario.steps)
    return change_settings(saved, updates)


def _intervals_row(current: Cuts, editable: bool) -> Row:
    """Return a bracket for each displayed interval, with the sum of their τ if all the intervals are legal."""
    row = timeline.eta_sum_row(current.displayed, link="")
    row |= {"selected": current.selected, "flagged": current.illegal, "guides": "5 3"}
    if not current.are_own:
        return row
    row |= {"label": "Your cuts", "note": "click or tap to cut" if editable else "", "shortNote": ""}
    if not current.best.defined:
        row["label"] = "No interval can be legal"
    if current.illegal:
        row |= {"isSum": False, "headline": ["not legal", ""]}
    return row


def _envelope_lanes(current: Cuts) -> tuple[list[Row], dict[str, Counts]]:
    """Return timeline lanes for the max series and the min series, followed by those two series by name.

    The two series take the larger and the smaller of the real and the predicted count at each step. OPT is computed
    separately on each displayed interval, and a lane shows the sum of those costs.
    """
    partition = current.displayed
    lanes, series = timeline.partition_lanes(current.scenario, partition, height=56)
    notes = ("the larger count", "the smaller count")
    for lane, note, costs in zip(lanes, notes, (partition.high_costs, partition.low_costs), strict=True):
        total, ack_count = float(costs.sum()), len(lane["acks"])
        lane["note"], lane["shortNote"] = note, ""
        waiting_cost = max(0.0, total - ack_count)  # each ack costs 1
        lane["cost"] = {"acks": ack_count, "waiting": waiting_cost}
        lane["details"] = f"OPT of each interval, added up: {acks_and_waiting(total, ack_count)}"
    return lanes, series


def picture(saved: Saved, best: Partition, editable: bool = True) -> Drawing:
    """Return the timeline of the displayed intervals, the two series, and the optima of the max and the min series.

    If `editable` is false, the picture leaves out the hints that invite a click or a drag.
    """
    scenario, current = saved.scenario, cuts(saved, best)
    lanes, series = _envelope_lanes(current)
    rows = [
        _intervals_row(current, editable),
        timeline.arrivals_row(SERIES_HEIGHT, editable),
        timeline.prediction_row(SERIES_HEIGHT, editable),
        *lanes,
    ]
    alt = "The two series, their max and min, and the intervals that the cuts make"
    options: TimelineOptions = {
        "clock": settings.clock(saved.view),
        "hint": "▼ is an ack of OPT for that series and interval.",
    }
    if editable:
        options["pick"] = "add or remove a cut" if current.are_own else "select an interval"
        options["hint"] = f"Click a bracket or a lane to {options['pick']}. {options['hint']}"
    return Drawing(KEY, Timeline(scenario, rows, alt, series, min_length=1), options, pick, live="prediction_error")


def _series_picture(saved: Saved) -> Drawing:
    """Return a timeline of only the two series, on which the user draws while testing the measures."""
    rows = [timeline.arrivals_row(70), timeline.prediction_row(70)]
    series = Timeline(saved.scenario, rows, "The arrivals and their prediction", min_length=1)
    return Drawing("error-tests", series, {"clock": settings.clock(saved.view), "mostStretch": 1})


def _table_slideshow(saved: Saved, best: Partition, host: Host = DEFAULT_HOST) -> Slideshow | None:
    """Return the slideshow of η's table, or None if the user stopped the computation. η must be defined.

    For a long input, the table covers an excerpt that starts with the selected interval.
    """
    scenario = saved.scenario
    selected_step = ERROR_STEP.read(saved.view)
    cache_key = (scenario.series_digest, scenario.parameters.d, selected_step)
    diagram = host.run(
        "eta-table", cache_key, lambda: eta_table.of_scenario(scenario, best, selected_step), "Filling the table"
    )
    if diagram is None:
        return None
    words = {"title": TABLE_METHOD.title, "text": TABLE_METHOD.text}
    return Slideshow(f"eta-table-{scenario.series_digest[:8]}-{selected_step}", diagram, ERROR_FRAME, {"words": words})


def _fairness_slideshow() -> Slideshow:
    words = {"title": "Why cutting is fair", "text": INTRODUCTIONS["fair"]}
    return Slideshow("fairness", hidden_error.of_scenario(HIDDEN_BURST), ERROR_FRAME, {"words": words})


def verdict(current: Cuts) -> Notice | None:
    """Return a notice if η is undefined, or one that compares the user's own cuts with η. Otherwise return None."""
    if not current.best.defined:
        return ETA_UNDEFINED
    if not current.are_own:
        return None
    if current.illegal:
        first_illegal = span(*current.displayed.intervals[current.illegal[0]])
        return Notice(
            "error",
            f"The interval of {first_illegal} is not legal: no step in it has requests in both series. The min series "
            "needs no ack there, so a single wrong request would count as a whole ack of error.",
        )
    eta, own_sum = current.best.value, current.displayed.value
    if own_sum >= eta - TOLERANCE * (1 + eta):
        return Notice("good", f"You have reached η = {eta:,.2f}. No legal cuts give more.")
    return Notice("info", f"Your cuts give {own_sum:,.2f}, which is {eta - own_sum:,.3g} short of η = {eta:,.2f}.")


def _define_envelope(current: Cuts) -> str:
    """Define the max and the min series by example, at the step where the prediction's count is furthest off."""
    scenario = current.scenario
    arrivals = fit_to_length(scenario.arrivals, scenario.steps)
    prediction = fit_to_length(scenario.prediction, scenario.steps)
    differences = np.abs(arrivals - prediction)
    if not differences.any():
        return (
            "The prediction is right at every step. The **max series** takes the larger of the two counts at each "
            "step and the **min series** takes the smaller, so here both equal the arrivals."
        )
    start, stop = current.displayed.intervals[current.selected]
    if not differences[start:stop].any():  # The selected interval has no example to offer.
        start, stop = 0, scenario.steps
    step = start + int(differences[start:stop].argmax())
    real, predicted = arrivals[step], prediction[step]
    return (
        f"Step {step:,} has {format_count(real, 'real request')} and {predicted:,g} predicted. The **max series** "
        f"takes the larger count, {max(real, predicted):,g}, and the **min series** takes the smaller, "
        f"{min(real, predicted):,g}. The same rule applies at every step."
    )


def _define_tau(current: Cuts) -> str:
    """Work out τ of the selected interval, and then define τ. Illegal cuts get only the definition."""
    if current.illegal:
        return TAU_DEFINITION
    scenario, partition, selected = current.scenario, current.displayed, current.selected
    interval = partition.intervals[selected]
    high, low = error.envelope(scenario.arrivals, scenario.prediction)

    def describe_optimum(series: Counts, costs: Counts) -> str:
        ack_count = len(error.interval_acks(series, np.array(interval), scenario.parameters.d))
        return acks_and_waiting(costs[selected], ack_count)

    return (
        f"In {span(*interval)}, OPT costs {describe_optimum(high, partition.high_costs)} for the max series and "
        f"{describe_optimum(low, partition.low_costs)} for the min series. The difference is "
        f"τ = **{partition.taus[selected]:,.2f}**.  \n{TAU_DEFINITION}"
    )


def _define_eta(current: Cuts) -> str:
    """Add up τ of the displayed intervals, and then define η. Illegal cuts get only the definition."""
    if current.illegal or not current.best.defined:
        return ETA_DEFINITION
    taus, total = current.displayed.taus, current.displayed.value
    if len(taus) == 1:
        return f"There is only one interval here, so the sum is {total:,.2f}. {ETA_DEFINITION}"
    terms = [f"{tau:,.2f}" for tau in taus[:MAX_TERMS_SHOWN]]
    if current.selected < len(terms):
        terms[current.selected] = f"**{terms[current.selected]}**"
    if len(taus) > MAX_TERMS_SHOWN:
        terms.append("…")
    return f"The {len(taus):,} intervals add up to {' + '.join(terms)} = {total:,.2f}. {ETA_DEFINITION}"


def _worked_definitions(current: Cuts) -> list[str]:
    """Return a paragraph for each of the three steps from the two series to η, using the picture's numbers."""
    return [
        f"**1. Compare the counts**  \n{_define_envelope(current)}",
        f"**2. Measure the error τ of an interval**  \n{_define_tau(current)}",
        f"**3. Add up the errors to get η**  \n{_define_eta(current)}",
    ]


def definitions(saved: Saved, best: Partition) -> list[str]:
    """Return the paragraphs that go side by side under the selected mode's picture. The scenario must have steps."""
    mode = ERROR_MODE.read(saved.view)
    if mode == "table":
        return [TABLE_METHOD.text]
    if mode == "fair":
        return []
    if mode == "tests":
        return error_measures.PROPERTIES
    return _worked_definitions(cuts(saved, best))


def parts(saved: Saved, best: Partition, host: Host = DEFAULT_HOST) -> list[Drawing | Slideshow | Notice | None]:
    """Return the picture for the selected mode, followed by any notice about it. The scenario must have steps."""
    mode = ERROR_MODE.read(saved.view)
    if mode == "table":
        return [_table_slideshow(saved, best, host) if best.defined else NO_TABLE]
    if mode == "fair":
        return [_fairness_slideshow()]
    if mode == "tests":
        return [_series_picture(saved)]
    return [picture(saved, best), verdict(cuts(saved, best))]


def is_testing(view: View) -> bool:
    """Return whether the page is in the mode that tests the measures for being monotone and Lipschitz."""
    return ERROR_MODE.read(view) == "tests"


def explanation(saved: Saved, best: Partition) -> list[Static]:
    """Return the page's text without its controls, to accompany the picture of the cuts in an exported file."""
    current = cuts(saved, best)
    text: list[Static] = [Heading(TITLE, INTRODUCTIONS["best"])]
    if notice := verdict(current):
        text.append(notice)
    text += _worked_definitions(current)
    if ERROR_MODE.read(saved.view) == "table" and best.defined:
        frames = eta_table.of_scenario(saved.scenario, best, ERROR_STEP.read(saved.view)).frames
        text.append(TABLE_METHOD)
        if excerpt_label := frames[0].value:  # set only if the table covers just a part of the input
            text.append(Notice("info", f"{excerpt_label}."))
        text += [frame.words for frame in frames]
    metrics = [card.metric for card in error_measures.cards(saved.scenario, best)]
    return [*text, error_measures.HEADING, metrics]
