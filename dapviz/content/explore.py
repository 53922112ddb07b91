"""The Explore page: the two series, OPT and each lane, with the overlays and tools that the view asks for."""

from functools import partial
from typing import Any

from dapviz.charts import timeline, why
from dapviz.charts.timeline import Timeline
from dapviz.content import dial
from dapviz.content.changes import Change, going_to, setting
from dapviz.content.host import PLAIN, Host
from dapviz.content.parts import Button, Heading, Menu
from dapviz.content.pictures import Drawing, Pick, lanes_key
from dapviz.engine.description import Algorithm
from dapviz.lab.sweeps.noise_curve import noise_curve
from dapviz.sharing import lineup, settings
from dapviz.sharing.lanes import OWN, lanes_in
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
HEADING = Heading(
    "When should you acknowledge?",
    "Requests arrive, and wait for an ack. Acks cost, and so does waiting. Can a flawed prediction help to time them?",
)
HINT = "Click a lane to see why it lost, or OPT's to see how it is computed. Show more has a map of its weak spots."
IN_A_FEW_WORDS = {
    "greedy": "ignores the prediction",
    "blind": "obeys the prediction",
    "adaptive": "trusts the prediction, within a budget",
    "robust": "trusts the prediction until it errs",
}
SCOREBOARD, GLOSSARY, MORE = "Scoreboard", "What the algorithms and the words mean", "Show more"


def shows(view: View, overlay: str) -> bool:
    return overlay in OVERLAYS.read(view)


def tools_in(view: View) -> list[str]:
    # Links from when the dial was always on show name no tools.
    return TOOLS.with_default(["noise"] if NOISE_RATE.is_in(view) else []).read(view)


def lanes(saved: Saved) -> tuple[Algorithm, ...]:
    given = [lane for lane in lanes_in(saved) if lane.name != OWN or shows(saved.view, OWN)]
    return (*lineup.algorithms(saved.view), *given)


def in_focus(view: View, shown: tuple[Algorithm, ...]) -> Algorithm | None:
    """The lane that the view asks for by its name or its label, or else the last."""
    wanted = lineup.focus(view)
    return next((each for each in shown if wanted in (each.name, each.label)), shown[-1] if shown else None)


def explained_lane(view: View, shown: tuple[Algorithm, ...]) -> str:
    """The name of the lane that gets the strips and the verdict. On a first visit none does, until one is clicked."""
    lane = in_focus(view, shown)
    return lane.name if lane and lineup.focus(view) != lineup.NO_FOCUS else ""


def lesson_button(host: Host) -> Button:
    go = partial(going_to, page="lesson")
    if settings.LESSON_DONE.read(host.keepsakes):
        return Button("Go on with the lesson", go, "lesson", icon="school")
    return Button("New here? Start the lesson", go, "lesson", look="primary", icon="school")


def tools(view: View) -> Menu:
    return Menu.of("Tools", TOOLS.with_default(tools_in(view)), view)


def choose_overlays(saved: Saved, chosen: list[str]) -> Change:
    adds_own_lane = OWN in chosen and not shows(saved.view, OWN)
    return setting(saved, OVERLAYS.to(chosen) | (FOCUS.to(OWN) if adds_own_lane else {}))


def overlays(view: View) -> Menu:
    return Menu.of("Add to the picture", OVERLAYS, view, choose_overlays)


def pick(saved: Saved, clicked: Pick) -> Change:
    steps = len(saved.scenario.arrivals)
    if clicked.row == "OPT" and steps:
        table = settings.LESSON_SCREEN.to(keys.OPT_TABLE) | settings.SCREEN_INPUT.of(keys.OPT_TABLE).to("own")
        table |= settings.SCREEN_NEAR.of(keys.OPT_TABLE).to(max(0, min(int(clicked.time), steps - 1)))
        return going_to(saved, "lesson", table | settings.SCREEN_AT.of(keys.OPT_TABLE).to(0))
    if clicked.row == "partition":
        return going_to(saved, "prediction_error", ERROR_MODE.to("best") | ERROR_STEP.to(max(0, int(clicked.time))))
    if clicked.row == "stable":
        return going_to(saved, "stability")
    if clicked.row not in [lane.name for lane in lanes(saved)]:
        return Change(saved)
    new = FOCUS.to(clicked.row)
    if clicked.row == OWN and 0 <= clicked.time < steps:
        new |= OWN_ACKS.toggled(saved.view, int(clicked.time), steps)
    return setting(saved, new)


def step_through(saved: Saved, step: int) -> Change:
    lane = in_focus(saved.view, lanes(saved))
    return going_to(saved, "step_through", FOCUS.to(lane.name if lane else "") | STEP.to(step), jumps=True)


def picture(
    saved: Saved, host: Host = PLAIN, editable: bool = True, shown: tuple[Algorithm, ...] | None = None
) -> Drawing:
    """A result that the user has stopped is left out. One that is not `editable` asks for no click or drag.

    `shown` takes the place of the view's lanes, which cannot name a notebook's classes.
    """
    scenario, view = saved
    shown = lanes(saved) if shown is None else shown
    focus = explained_lane(view, shown)
    race = host.race(scenario, shown)
    eta = host.eta(scenario) if shows(view, "partition") else None
    explained = [run for run in race.runs if shows(view, "losses") or run.algorithm.name == focus] if race else []
    blames = host.blames(explained) if race else {}

    rows = [timeline.arrivals_row(56, editable)]
    if editable or len(scenario.prediction):
        rows.append(timeline.prediction_row(56, editable))
    if eta:
        look = {"guides": "", "shades": ["Arrivals", "Prediction"], "headline": [f"{eta.value:,.2f}", "the error η"]}
        rows.insert(0, timeline.partition_row(eta, **look, hint="click to see how" if editable else ""))
    if shows(view, "stable"):
        rows.append(timeline.stable_plan_row(scenario) | {"hint": "click to see why" if editable else ""})
    options: dict[str, Any] = {
        "caption": None,
        "clock": settings.clock(view),
        "legend": lanes_key(scenario.parameters.d),
    }
    for row in timeline.race_rows(race) if race else ():
        rows.append(row)
        if row["name"] in IN_A_FEW_WORDS:
            row["note"] = f"{IN_A_FEW_WORDS[row['name']]}: {row['note']}"
        if row["name"] == OWN and editable:
            row["note"] += ". Click here to add or remove an ack"
        if row["name"] == focus and focus in blames:
            options["caption"] = why.caption(row["label"], row["colour"], blames[focus])
    if editable:
        options |= {
            "pick": "ack" if focus == OWN else "explain a lane",
            "hint": HINT,
            "weakSpots": "weak" in tools_in(view),
            "wordsStay": True,
        }
    alt = "Arrivals and their prediction, above the acks of OPT and of each algorithm"
    drawn = Timeline(scenario, why.with_strips(rows, blames, focus or None), alt)
    return Drawing(KEY, drawn, options, pick, step_through, live="explore")


def noise_dial(saved: Saved, host: Host = PLAIN) -> dict[str, Any] | None:
    """For the picture's option `dial`. It is apart because its curve takes a run for each notch."""
    if "noise" not in tools_in(saved.view):
        return None
    algorithms, unpredicted = lineup.algorithms(saved.view), saved.scenario.changed(prediction=())
    key = (unpredicted, *algorithms, *dial.noise_settings(saved.view).values())
    work = partial(noise_curve, unpredicted, algorithms, dial.perturber(saved.view))
    rates, ratios = host.run_isolated("noise", key, work, "Trying every amount of noise") or ([], {})
    choices = {"kinds": NOISE.options, "noise": NOISE.read(saved.view), "seed": NOISE_SEED.read(saved.view)}
    return dial.as_data(saved, rates, ratios) | choices | {"largestSeed": NOISE_SEED.most}
