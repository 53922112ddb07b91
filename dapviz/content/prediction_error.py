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
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import ERROR_CUTS, ERROR_FRAME, ERROR_MODE, ERROR_STEP
from dapviz.teaching.examples import HIDDEN_BURST
from dapviz.wording import acks_and_waiting, span

KEY = "error"
MAX_TERMS_SHOWN = 24  # of the sum over all intervals
TITLE = "How wrong is the prediction?"
DEFINITION = (
    "At each step, take the larger of the real and the predicted count (the **max series**) and the smaller (the "
    "**min series**). In an interval, the error **τ** is OPT of the max series minus OPT of the min series. The "
    "paper's error **η** is the largest sum of τ that cutting time into intervals can give. Each interval must be "
    "**legal**: it needs a step with both a real and a predicted request."
)
NO_STEPS = Notice("info", "There are no steps yet. Draw some on Explore.")
ETA_UNDEFINED = Notice(
    "warning",
    "No step has requests in both series, so no interval is legal, and η is undefined. The guarantees then use τ of "
    "the whole input instead.",
)
NO_TABLE = Notice("warning", "No step has requests in both series, so no interval is legal, and there is no table.")
TABLE_INTRODUCTION = (
    "There are too many ways to cut to try them all, so we work from the left. For each step, we try every place where "
    "the last interval could begin, and add its τ to the largest sum before that place, which the table already holds."
)
FAIRNESS_INTRODUCTION = (
    "Is it fair to pick the cuts that make the prediction look worst? This small example does not use your scenario. "
    "It has its own numbers, and d = 10."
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
    introductions = {"table": TABLE_INTRODUCTION, "fair": FAIRNESS_INTRODUCTION, "tests": error_measures.PROPERTIES}
    return Heading(TITLE, introductions.get(ERROR_MODE.read(view), DEFINITION))


def _shows_own_cuts(view: View) -> bool:
    return ERROR_MODE.read(view) == "own"


def cuts(saved: Saved, best: Partition) -> Cuts:
    """Return the partition to display, given η's partition `best`. The scenario must have at least one step.

    The selected interval is the one that the user last clicked, or else the one with the largest τ.
    """
    scenario, view = saved
    are_own, displayed = _shows_own_cuts(view), best
    if are_own:
        own_cuts = [step for step in ERROR_CUTS.below(view, scenario.steps) if step > 0]
        high, low = error.envelope(scenario.arrivals, scenario.prediction)
        displayed = error.partition_at(high, low, np.array([0, *own_cuts, scenario.steps]), scenario.parameters.d)
    start_of_largest = int(displayed.edges[np.argmax(displayed.taus)])
    selected_step = ERROR_STEP.with_default(start_of_largest).up_to(scenario.steps - 1).read(view)
    selected = int(np.searchsorted(displayed.edges, selected_step, side="right")) - 1
    return Cuts(scenario, best, displayed, are_own, selected)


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
    """Return the row of the displayed intervals. For the user's own cuts, its heading gives their sum if it counts."""
    row = timeline.partition_row(current.displayed, selected=current.selected, flagged=current.illegal)
    if not current.are_own:
        return row
    if not current.best.defined:
        row["label"] = "No interval can be legal"
    elif current.illegal:
        row["label"] = "These cuts are not legal"
    else:
        row["label"] = f"Your sum of τ = {current.displayed.value:,.2f}"
    row["note"] = "click to add or remove a cut" if editable else ""
    row["shortNote"] = "tap to cut" if editable else ""
    return row


def picture(saved: Saved, best: Partition, editable: bool = True) -> Drawing:
    """Return the timeline of the two series, the displayed intervals, and the optima of the max and the min series.

    If `editable` is false, the picture leaves out the hints that invite a click or a drag.
    """
    scenario, current = saved.scenario, cuts(saved, best)
    lanes, series = timeline.partition_lanes(scenario, current.displayed, height=64)
    rows = [
        timeline.arrivals_row(46, editable),
        timeline.prediction_row(46, editable),
        _intervals_row(current, editable),
        *lanes,
    ]
    alt = "The two series, their max and min, and the intervals that the cuts make"
    options: TimelineOptions = {"clock": settings.clock(saved.view), "hint": "▼ is an ack of OPT."}
    if editable:
        options["pick"] = "add or remove a cut" if current.are_own else "select an interval"
        click_effect = "cut there" if current.are_own else "select an interval"
        options["hint"] = f"Click in the lower three rows to {click_effect}. {options['hint']}"
    return Drawing(KEY, Timeline(scenario, rows, alt, series, min_length=1), options, pick, live="prediction_error")


def _series_picture(saved: Saved) -> Drawing:
    """Return a timeline of only the two series, on which the user draws while testing the measures."""
    rows = [timeline.arrivals_row(70), timeline.prediction_row(70)]
    series = Timeline(saved.scenario, rows, "The arrivals and their prediction", min_length=1)
    return Drawing("error-tests", series, {"clock": settings.clock(saved.view)})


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
    words = {"title": "How the best cuts are found", "text": TABLE_INTRODUCTION}
    return Slideshow(f"eta-table-{scenario.series_digest[:8]}-{selected_step}", diagram, ERROR_FRAME, {"words": words})


def _fairness_slideshow() -> Slideshow:
    words = {"title": "Why cutting is fair", "text": FAIRNESS_INTRODUCTION}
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
            "needs no ack there, so any request in the max series would count as a whole ack of error. That is why η "
            "does not allow it.",
        )
    eta, own_sum = current.best.value, current.displayed.value
    if own_sum >= eta - TOLERANCE * (1 + eta):
        return Notice("good", f"You have reached η = {eta:,.2f}. No legal cuts give more.")
    return Notice("info", f"Your cuts give {own_sum:,.2f}, which is {eta - own_sum:,.3g} short of η = {eta:,.2f}.")


def _calculation(current: Cuts) -> str:
    """Spell out how τ of the selected interval is computed, and how all the τ add up. Return "" for illegal cuts."""
    if current.illegal:
        return ""
    scenario, partition, selected = current.scenario, current.displayed, current.selected
    interval = partition.intervals[selected]
    high, low = error.envelope(scenario.arrivals, scenario.prediction)

    def describe_optimum(name: str, series: np.ndarray, costs: np.ndarray) -> str:
        ack_count = len(error.interval_acks(series, np.array(interval), scenario.parameters.d))
        return f"OPT of the {name} series, {acks_and_waiting(costs[selected], ack_count)}"

    text = (
        f"**{span(*interval).capitalize()}:** {describe_optimum('max', high, partition.high_costs)}, "
        f"minus {describe_optimum('min', low, partition.low_costs)}, is τ = **{partition.taus[selected]:,.2f}**."
    )
    taus = partition.taus
    if len(taus) == 1:
        return text
    terms = [f"{tau:,.2f}" for tau in taus[:MAX_TERMS_SHOWN]]
    if selected < len(terms):
        terms[selected] = f"**{terms[selected]}**"
    if len(taus) > MAX_TERMS_SHOWN:
        terms.append("…")
    return f"{text}  \n**All {len(taus):,} intervals:** {' + '.join(terms)} = {partition.value:,.2f}"


def parts(saved: Saved, best: Partition, host: Host = DEFAULT_HOST) -> list[Drawing | Slideshow | Notice | str | None]:
    """Return the picture for the selected mode, followed by the text under it. The scenario must have steps."""
    mode = ERROR_MODE.read(saved.view)
    if mode == "table":
        return [_table_slideshow(saved, best, host) if best.defined else NO_TABLE]
    if mode == "fair":
        return [_fairness_slideshow()]
    if mode == "tests":
        return [_series_picture(saved)]
    current = cuts(saved, best)
    return [picture(saved, best), verdict(current), _calculation(current)]


def is_testing(view: View) -> bool:
    """Return whether the page is in the mode that tests the measures for being monotone and Lipschitz."""
    return ERROR_MODE.read(view) == "tests"


def explanation(saved: Saved, best: Partition) -> list[Static]:
    """Return the page's text without its controls, to accompany the picture of the cuts in an exported file."""
    current = cuts(saved, best)
    text: list[Static] = [Heading(TITLE, DEFINITION)]
    if notice := verdict(current):
        text.append(notice)
    text.append(_calculation(current))
    if ERROR_MODE.read(saved.view) == "table" and best.defined:
        frames = eta_table.of_scenario(saved.scenario, best, ERROR_STEP.read(saved.view)).frames
        text.append(Heading("How the best cuts are found", TABLE_INTRODUCTION))
        if excerpt_label := frames[0].value:
            text.append(Notice("info", f"{excerpt_label}."))
        text += [frame.words for frame in frames]
    metrics = [card.metric for card in error_measures.cards(saved.scenario, best)]
    return [*text, error_measures.HEADING, metrics]
