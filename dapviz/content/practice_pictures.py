"""The picture of an exercise: the question, a row to answer in and, after Check, a correct answer."""

from typing import Literal, NamedTuple, Unpack

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import player, style, timeline, why
from dapviz.charts.diagrams import eta_table, stable_plan
from dapviz.charts.diagrams.frames import Diagram
from dapviz.charts.timeline import Row, Timeline
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content import step_through
from dapviz.content.pictures import Playback, Slideshow
from dapviz.core import error, stability
from dapviz.core.cost import edges_of
from dapviz.engine import blame, scores
from dapviz.sharing.settings import WORKED_FRAME
from dapviz.teaching.glossary import TERMS
from dapviz.teaching.practice.base import Exercise
from dapviz.teaching.practice.breaking import Breaking
from dapviz.teaching.practice.cutting import Cutting
from dapviz.teaching.practice.following import Following, FollowingAdaptive
from dapviz.teaching.practice.stabilising import Stabilising

ANSWER_ROW = "answer"


def picture(exercise: Exercise, answer: list[int], checked: bool, editable: bool = True) -> Timeline:
    """Return the timeline for an exercise and an answer.

    Only the answer's own row depends on the answer, so an exported page can fill that row in without Python. The
    exception is the `break` exercise, whose answer is the arrivals.
    """
    if isinstance(exercise, Breaking):
        return _drawing_timeline(exercise, answer, checked, editable)
    if isinstance(exercise, Cutting):
        return _cut_timeline(exercise, answer, checked)
    if isinstance(exercise, Stabilising):
        return _plan_timeline(exercise, answer, checked)
    return _ack_timeline(exercise, answer, checked)


def answer_options(exercise: Exercise) -> TimelineOptions:
    """Return the timeline's options for this kind of exercise: its hint, and what the Enter key does."""
    if isinstance(exercise, Breaking):
        return {"hint": "Click or drag in the Arrivals row to draw."}
    if isinstance(exercise, Cutting):
        return {"hint": "Click between two steps to cut there, and again to take the cut back.", "pick": "cut"}
    return {"hint": "Click a step to place an ack (▼), and again to take it back.", "pick": "ack"}


class RuleCard(NamedTuple):
    """The pseudocode of the algorithm that an exercise is about."""

    title: str
    code: str
    terms: list[str]  # definitions of the terms in the code that the task does not explain


def pseudocode_card(exercise: Exercise) -> RuleCard | None:
    """Return the pseudocode that the student needs, or None if the exercise involves no online algorithm.

    The card also defines the terms that the pseudocode uses. In an exercise, the fallback algorithm is always greedy.
    """
    # A `Breaking` exercise names the algorithm to defeat. An exercise that follows an algorithm has it as its kind.
    algorithm_name = exercise.rule if isinstance(exercise, Breaking) else exercise.kind
    algorithm = BUILT_IN.get(algorithm_name)
    if algorithm is None:
        return None
    code = "\n".join(line.text for line in algorithm.pseudocode)
    meanings = {"gain": TERMS["gain"].meaning, "fallback": f"greedy. {TERMS['greedy'].meaning}"}
    terms = [f"{word}: {meaning}" for word, meaning in meanings.items() if word in code]
    return RuleCard(f"The rule of {algorithm.name}", code, terms)


def worked_diagram(exercise: Exercise) -> Diagram | None:
    """Return the diagram that solves a cutting or stabilising exercise, or None for the other kinds."""
    if isinstance(exercise, Cutting):
        return eta_table.of_scenario(exercise.scenario, exercise.partition(exercise.solution))
    return stable_plan.of_scenario(exercise.scenario) if isinstance(exercise, Stabilising) else None


def worked(exercise: Exercise, answer: list[int]) -> Slideshow | Playback:
    """Return the worked solution: a diagram, or else the player at the student's first wrong decision."""
    if diagram := worked_diagram(exercise):
        return Slideshow("worked", diagram, WORKED_FRAME, {"words": {"title": exercise.title, "text": exercise.task}})
    saved = exercise.worked(answer).saved
    race = scores.race(saved.scenario, step_through.lanes(saved))
    position = step_through.position(saved)  # the step of the mistake, and the algorithm to explain ("focus")
    data = player.as_data(race, slice(0, exercise.steps))
    return Playback("worked-player", data | {"step": position["step"], "focus": position["focus"], "jumpCount": 0})


def _arrivals_row(editable: bool = False) -> Row:
    return timeline.arrivals_row(56, editable) | {"numbered": True}


def _prediction_row() -> Row:
    return timeline.prediction_row(56, editable=False) | {"numbered": True}


def _as_answer_row(row: Row, field: Literal["acks", "edges"], given: list[int], answer: list[int]) -> Row:
    """Mark `row` as the row to answer in, and set its `field` to the `given` steps together with the answer's steps."""
    answer_row = row | {"name": ANSWER_ROW, "focused": True, "field": field, "given": given}
    answer_row[field] = sorted(given + answer)
    return answer_row


def _own_lane(label: str, given: list[int], answer: list[int], /, **more: Unpack[Row]) -> Row:
    """Return the lane in which the student places acks, in addition to the `given` acks."""
    shading = "the shading is the requests that wait"
    row = timeline.lane_row(label, style.YOURS, np.zeros(0, np.int64), 48, note=shading, scale="own") | more
    return _as_answer_row(row, "acks", given, answer)


def _ack_timeline(exercise: Exercise, answer: list[int], checked: bool) -> Timeline:
    """Return the timeline for an exercise that asks for OPT's acks or for an algorithm's acks.

    It shows the arrivals and a lane for the student's acks, and for `adaptive` also the prediction and the planned
    acks. Once the answer is `checked`, the correct acks are added.
    """
    rows = [_arrivals_row()]
    if isinstance(exercise, FollowingAdaptive):
        edges = edges_of(np.array(exercise.plan))
        words = list(map(str, exercise.plan))
        row_options: Row = {"words": words, "guides": "1 3", "note": "each interval with the step of its ack"}
        # The plan is drawn as a band for each interval, labelled with `words` instead of a symbol and a value.
        plan_row = timeline.bands_row("Plan", style.STABLE, edges, "", np.zeros(0), **row_options)
        rows += [_prediction_row(), plan_row]
    rows.append(_own_lane("Your acks", [], answer))
    if checked and isinstance(exercise, Following):  # the task was to find an algorithm's acks, and not OPT's
        rows.append(timeline.run_row(exercise.run) | {"scale": "own"})
        # If the algorithm switches between rules, add a strip that shows which rule decided at each step.
        if structure := blame.of_run(exercise.run).structure:
            rows.append(why.stretches_row(exercise.kind, structure))
    elif checked:
        rows.append(timeline.solution_row("OPT", None, exercise.schedule(exercise.solution), scale="own"))
    return Timeline(exercise.scenario, rows, "The arrivals, above a lane for your acks", min_length=1)


def _plan_timeline(exercise: Stabilising, answer: list[int], checked: bool) -> Timeline:
    """Return the timeline for the exercise that asks which acks to add to the prediction's OPT to make it stable.

    A plan is stable if no extra ack would save more than 1 − λ. Once the answer is `checked`, the correct plan and its
    intervals are added.
    """
    scenario = exercise.scenario
    rows = [
        _prediction_row(),
        _own_lane("Your plan", exercise.given, answer, series="prediction", note="with OPT's acks"),
    ]
    if checked:
        plan = stability.stable_solution(scenario.prediction, exercise.d, exercise.lam)
        row_options: Row = {"series": "prediction", "scale": "own", "ringed": exercise.solution}
        rows.append(timeline.solution_row("Algorithm 3", style.STABLE, plan, **row_options))
        rows.append(timeline.stability_row("Its intervals", scenario, plan.ack_steps))
    return Timeline(scenario, rows, "The prediction, above a lane with OPT's acks and yours", min_length=1)


def _cut_timeline(exercise: Cutting, answer: list[int], checked: bool) -> Timeline:
    """Return the timeline for the exercise that asks where to cut time so that the intervals' errors add up to η.

    It shows the arrivals, the prediction, their maximum and minimum at each step, and the student's cuts. Once the
    answer is `checked`, one best set of cuts is added.
    """
    scenario, empty = exercise.scenario, np.zeros(0)
    max_series, min_series = error.envelope(scenario.arrivals, scenario.prediction)
    rows = [_arrivals_row() | {"height": 40}, _prediction_row() | {"height": 40}]
    rows += [row | {"numbered": True} for row in timeline.envelope_rows(40)]
    # The student's intervals are bands without labels. Their row is first created without any edges.
    row_options: Row = {"words": [""] * exercise.steps, "guides": "5 3", "height": 28}
    band = timeline.bands_row("Your cuts", style.YOURS, empty.astype(np.int64), "", empty, **row_options)
    outer_edges = [0, exercise.steps]
    cuts_row = _as_answer_row(band, "edges", outer_edges, answer)  # adds the student's cuts to the outer edges
    rows.append(cuts_row | {"between": exercise.is_between_steps})
    if checked:
        best = exercise.partition(exercise.solution)
        rows.append(timeline.partition_row(best, guides="", note="one way to cut that reaches it"))
    return Timeline(
        scenario,
        rows,
        "The two series, their max and min, and your cuts",
        {"max": max_series, "min": min_series},
        min_length=1,
    )


def _drawing_timeline(exercise: Breaking, answer: list[int], checked: bool, editable: bool) -> Timeline:
    """Return the timeline for the exercise that asks the student to draw arrivals on which a rule does badly.

    `answer` is the drawn arrivals. Once it is `checked`, lanes for OPT and the rule are added, with the rule's losses.
    """
    rows = [_arrivals_row(editable) | {"height": 84}, _prediction_row()]
    if checked:
        race = exercise.race(answer)
        lanes = [timeline.solution_row("OPT", None, race.best), timeline.run_row(race.runs[0])]
        rows += why.with_strips(lanes, {exercise.rule: blame.of_run(race.runs[0])})
    scenario = exercise.scenario.changed(arrivals=answer)
    return Timeline(scenario, rows, "The arrivals that you draw, above the prediction", min_length=1)
