"""The Explore page: the arrivals, the prediction and a lane for each algorithm, with optional overlays and tools."""

from functools import partial
from typing import Any

from dapviz.charts import annotations, timeline, why
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import Annotation, Row, TimelineOptions
from dapviz.content import dial
from dapviz.content.changes import Change, change_settings, go_to_page
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.parts import Button, Heading, Menu
from dapviz.content.pictures import Drawing, Pick
from dapviz.core.cost import ratio
from dapviz.engine import mistakes
from dapviz.engine.description import Algorithm
from dapviz.engine.scores import Race
from dapviz.lab.sweeps.noise_curve import noise_curve
from dapviz.sharing import lineup, settings
from dapviz.sharing.lanes import OWN, fixed_lanes
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import (
    ERROR_MODE,
    ERROR_STEP,
    FOCUS,
    NOISE,
    NOISE_RATE,
    NOISE_SEED,
    OVERLAYS,
    OWN_ACKS,
    STEP,
    TOOLS,
)
from dapviz.teaching.lesson import keys

KEY = "explore"
TITLE = "When should a receiver acknowledge?"
HINT = "Drag the bars to draw your own. Click any row to see why."
SHORT_DESCRIPTIONS = {
    "OPT": "best possible, in hindsight",
    "greedy": "ignores the prediction",
    "blind": "obeys the prediction",
    "adaptive": "trusts it, up to a point",
    "robust": "trusts it, until it errs",
}
SCOREBOARD, GLOSSARY = "Scoreboard", "Algorithms and terms"
SERIES_HEIGHT = 58  # pixels, before the picture adapts to the window


def heading(d: float) -> Heading:
    """Return the page's title and its introduction, which says what an ack and waiting cost at this `d`."""
    steps = "1 step" if d == 1 else f"{d:,.10g} steps"
    introduction = (
        "As in TCP, one ack (▼) answers all waiting requests. "
        f"An ack costs 1. A request that waits {steps} also costs 1. Can an imperfect prediction help?"
    )
    return Heading(TITLE, introduction)


def has_overlay(view: View, overlay: str) -> bool:
    return overlay in OVERLAYS.read(view)


def tools_in(view: View) -> list[str]:
    """Return the names of the tools that are switched on, such as the noise dial."""
    # Old links list no tools, because the dial was always visible. If such a link sets a noise rate, show the dial.
    return TOOLS.with_default(["noise"] if NOISE_RATE.is_in(view) else []).read(view)


def lanes(saved: Saved) -> tuple[Algorithm, ...]:
    """Return the chosen algorithms, followed by the lanes of fixed acks. The user's own lane is an optional overlay."""
    visible = [lane for lane in fixed_lanes(saved) if lane.name != OWN or has_overlay(saved.view, OWN)]
    return (*lineup.algorithms(saved.view), *visible)


def in_focus(view: View, algorithms: tuple[Algorithm, ...]) -> Algorithm | None:
    """Return the algorithm whose name or label the view has in focus, or else the last algorithm, if there is any."""
    focus = lineup.focus(view)
    for algorithm in algorithms:
        if focus in (algorithm.name, algorithm.label):
            return algorithm
    return algorithms[-1] if algorithms else None


def explained_lane(view: View, algorithms: tuple[Algorithm, ...]) -> str:
    """Return the name of the lane whose losses are explained, or "" if the visitor has not clicked a lane yet."""
    lane = in_focus(view, algorithms)
    return lane.name if lane and lineup.focus(view) != lineup.NO_FOCUS else ""


def lesson_button(host: Host) -> Button:
    """Return the button that opens the lesson. It is prominent until the visitor has completed a screen."""
    open_lesson = partial(go_to_page, page="lesson")
    if settings.LESSON_DONE.read(host.local_storage):
        return Button("Continue the lesson", open_lesson, "lesson")
    return Button("Start the lesson", open_lesson, "lesson", look="primary")


def tools(view: View) -> Menu:
    return Menu.of("Tools", TOOLS.with_default(tools_in(view)), view)


def choose_overlays(saved: Saved, chosen: list[str]) -> Change:
    """Store the chosen overlays. If that adds the user's own lane, move the focus to that lane."""
    adds_own_lane = OWN in chosen and not has_overlay(saved.view, OWN)
    return change_settings(saved, OVERLAYS.to(chosen) | (FOCUS.to(OWN) if adds_own_lane else {}))


def overlays(view: View) -> Menu:
    return Menu.of("Add to the picture", OVERLAYS, view, choose_overlays)


def pick(saved: Saved, clicked: Pick) -> Change:
    """Handle a click in the timeline.

    A click on OPT or on an overlay opens the page that explains that row. A click on another lane focuses the lane,
    and in the user's own lane it also adds or removes an ack.
    """
    steps = len(saved.scenario.arrivals)
    if clicked.row == "OPT" and steps:
        # Open the lesson's table for OPT at its first frame, on the user's own scenario, around the clicked step.
        nearest_step = max(0, min(int(clicked.time), steps - 1))
        opt_table_screen = (
            settings.LESSON_SCREEN.to(keys.OPT_TABLE)
            | settings.SCREEN_INPUT.of(keys.OPT_TABLE).to("own")
            | settings.SCREEN_NEAR.of(keys.OPT_TABLE).to(nearest_step)
            | settings.SCREEN_AT.of(keys.OPT_TABLE).to(0)
        )
        return go_to_page(saved, "lesson", opt_table_screen)
    if clicked.row == "partition":
        return go_to_page(saved, "prediction_error", ERROR_MODE.to("best") | ERROR_STEP.to(max(0, int(clicked.time))))
    if clicked.row == "stable":
        return go_to_page(saved, "stability")
    if clicked.row not in [lane.name for lane in lanes(saved)]:
        return Change(saved)
    updates = FOCUS.to(clicked.row)
    if clicked.row == OWN and 0 <= clicked.time < steps:
        updates |= OWN_ACKS.toggled(saved.view, int(clicked.time), steps)
    return change_settings(saved, updates)


def step_through(saved: Saved, step: int) -> Change:
    """Open the Step through page at `step`, with the same lane in focus."""
    lane = in_focus(saved.view, lanes(saved))
    return go_to_page(saved, "step_through", FOCUS.to(lane.name if lane else "") | STEP.to(step), jumps=True)


def picture(
    saved: Saved,
    host: Host = DEFAULT_HOST,
    editable: bool = True,
    algorithms: tuple[Algorithm, ...] | None = None,
    annotated: bool = True,
) -> Drawing:
    """Return Explore's timeline, without any result whose job the user has stopped.

    If `editable` is false, the timeline invites no click or drag. `algorithms` replaces the view's lanes, for a
    notebook's classes, which a view cannot name. A preview is not `annotated`, because that takes extra runs.
    """
    scenario, view = saved
    algorithms = lanes(saved) if algorithms is None else algorithms
    focus = explained_lane(view, algorithms)
    race = host.race(scenario, algorithms)
    rows = _rows_above_the_lanes(saved, host, editable)
    options: TimelineOptions = {"caption": None, "clock": settings.clock(view)}
    blames = {}  # by lane, the decisions that lost cost against OPT
    if race:
        shows_all_losses = has_overlay(view, "losses")
        explained_runs = [run for run in race.runs if shows_all_losses or run.algorithm.name == focus]
        blames = host.blames(explained_runs)
        if annotated:
            options["annotations"] = _annotations(race, focus, host)
        for row in timeline.race_rows(race):
            rows.append(row)
            if row["name"] in SHORT_DESCRIPTIONS:
                row["note"] = SHORT_DESCRIPTIONS[row["name"]]
            if row["name"] == OWN and editable:
                row["note"] = "click to add or remove one"
            if row["name"] == focus and focus in blames:
                options["caption"] = why.caption(row["label"], row["colour"], blames[focus])
    if editable:
        options |= {
            "pick": "ack" if focus == OWN else "explain a lane",
            "hint": HINT,
            "weakSpots": "weak" in tools_in(view),
            "wordsStay": True,  # the page's text does not depend on the bars, so a stroke does not outdate it
        }
    alt = "Arrivals and their prediction, above the acks of OPT and of each algorithm"
    whole_timeline = Timeline(scenario, why.with_strips(rows, blames, focus or None), alt)
    return Drawing(KEY, whole_timeline, options, pick, step_through, live="explore")


def _annotations(race: Race, focus: str, host: Host) -> list[Annotation]:
    """Label OPT's shading, and mark the largest mistake of the selected lane, or else of the worst lane."""
    opt_labels = annotations.for_waiting("OPT", race.scenario.arrivals, race.best)
    if not race.runs:
        return opt_labels
    selected_runs = [run for run in race.runs if run.algorithm.name == focus]
    run = max(selected_runs or race.runs, key=lambda run: ratio(run.costs.cost, run.costs.opt))
    # If a plug-in fails during the search for its mistake, the error message names this input.
    trial = "a corrected prediction, to find the cause of a mistake"
    (mistake,) = host.map_runs("mistake", [run], mistakes.largest_mistake, "Finding the largest mistake", trial)
    if not mistake:
        return opt_labels
    return [*opt_labels, annotations.for_mistake(run.algorithm.name, mistake)]


def _rows_above_the_lanes(saved: Saved, host: Host, editable: bool) -> list[Row]:
    """Return the rows of the two series, with η's partition above and the stable plan below if they are switched on."""
    scenario, view = saved
    rows = []
    if has_overlay(view, "partition") and (eta := host.eta(scenario)):
        rows.append(timeline.eta_sum_row(eta, link="see how η is found" if editable else ""))
    rows.append(timeline.arrivals_row(SERIES_HEIGHT, editable))
    if editable or len(scenario.prediction):
        rows.append(timeline.prediction_row(SERIES_HEIGHT, editable))
    if has_overlay(view, "stable"):
        rows.append(timeline.stable_plan_row(scenario, link="see how these intervals are found" if editable else ""))
    return rows


def noise_dial(saved: Saved, host: Host = DEFAULT_HOST) -> dict[str, Any] | None:
    """Return the data for the picture's `dial` option, or None if the dial is switched off.

    This is separate from `picture` because it is slower: each curve needs one run per notch of the dial.
    """
    if "noise" not in tools_in(saved.view):
        return None
    algorithms = lineup.algorithms(saved.view)
    # The curves do not depend on the current prediction, so it is removed to keep it out of the cache key.
    without_prediction = saved.scenario.changed(prediction=())
    key = (without_prediction, *algorithms, *dial.noise_settings(saved.view).values())
    work = partial(noise_curve, without_prediction, algorithms, dial.perturber(saved.view))
    rates, ratios = host.run_isolated("noise", key, work, "Trying every amount of noise") or ([], {})
    choices = {"kinds": NOISE.options, "noise": NOISE.read(saved.view), "seed": NOISE_SEED.read(saved.view)}
    return dial.as_data(saved, rates, ratios) | choices
