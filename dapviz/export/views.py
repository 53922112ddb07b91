"""The views of an exported scenario. Each view has a picture, and "answers" to the actions that a reader can take.

The answers are precomputed here, so that the exported file is interactive although no algorithm runs in JavaScript.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from dapviz.charts import player, timeline
from dapviz.content import dial, explore, markup, practice_pictures, scoreboard, step_through
from dapviz.content.host import CachingRunner, Host, require
from dapviz.content.markup import Static
from dapviz.content.parts import Heading
from dapviz.content.pictures import Drawing
from dapviz.content.practice import scored, spotlight
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.engine.description import Algorithm, with_settings
from dapviz.engine.plugins.errors import PluginError
from dapviz.engine.running import Run
from dapviz.engine.scores import Race
from dapviz.lab.sweeps.noise_curve import noise_curve
from dapviz.sharing import lanes, lineup, scenario_file, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.practice.base import PAGE, Exercise

# The size of the what-ifs grows with the square of the input's length, and that of the dial's pictures linearly.
MAX_WHAT_IF_STEPS = 150
MAX_DIAL_STEPS = 1_000

Data = dict[str, Any]


class SlideView(ABC):
    """One way of showing a slide's scenario. Each subclass has a counterpart in views.js."""

    kind: str  # the key of the counterpart in views.js
    name = ""  # the label of the view's tab

    def __init__(self, scenario: Scenario, lanes: Sequence[Algorithm] = ()) -> None:
        self.scenario, self.lanes = scenario, lanes

    @abstractmethod
    def picture(self) -> Data:
        """Return the data for the view's timeline or player."""

    def answers(self) -> Data | None:
        """Precompute the response to every action that a reader can take. Return None if there are no such actions."""
        return None

    def explanation(self) -> list[Static]:
        """Return the text and tables that appear below the picture."""
        return []

    def as_data(self) -> Data:
        return {"kind": self.kind, "name": self.name, "key": self.legend(), "picture": self.picture()}

    def legend(self) -> str:
        """Return the sentences that state the cost model and the parameter values of the algorithms shown (`lanes`)."""
        parameters = self.scenario.parameters
        used_parameters = {name for lane in self.lanes for name in lane.uses}
        values = [f"d = {parameters.d:g}"]
        if "lam" in used_parameters or not self.lanes:  # A view without algorithms always states λ.
            values.append(f"λ = {parameters.lam:g}")
        if "beta" in used_parameters:
            values.append(f"β = {parameters.beta:g}")
        for lane in self.lanes:
            if own_values := lineup.plugin_parameter_values(lane):
                # If a plug-in has several lanes, each lane's name already ends with the settings that distinguish it.
                settings_suffix = with_settings("", lane.settings)
                bare_name = lane.name.removesuffix(settings_suffix)
                values.append(with_settings(bare_name, own_values))
        return f"An ack (▼) costs 1. A request costs 1/d for each step that it waits. {', '.join(values)}."


class StillView(SlideView):
    """A fixed picture with explanatory text."""

    kind = "still"

    def __init__(self, drawing: Drawing, text: list[Static]) -> None:
        super().__init__(drawing.timeline.scenario)
        self._drawing, self.text = drawing, text

    def picture(self) -> Data:
        return self._drawing.picture_data()

    def explanation(self) -> list[Static]:
        return self.text


class ExploreView(SlideView):
    """The Explore page's timeline, where a reader can select a lane, turn the noise dial and place acks."""

    kind, name = "explore", "Overview"

    def __init__(self, saved: Saved, lanes: Sequence[Algorithm]) -> None:
        super().__init__(saved.scenario, lanes)
        self.saved, self._host = saved, Host(CachingRunner())

    @cached_property
    def _race(self) -> Race:
        return require(self._host.race(self.scenario, self.lanes))

    @cached_property
    def _focus(self) -> str:
        return explore.explained_lane(self.saved.view, tuple(self.lanes)) or lineup.NO_FOCUS

    def _picture_with_focus(self, scenario: Scenario, focus: str) -> Data:
        """Return the timeline of `scenario` in which the lane named `focus` is explained."""
        saved = Saved(scenario, self.saved.view | settings.FOCUS.to(focus))
        return explore.picture(saved, self._host, False, tuple(self.lanes)).picture_data()

    def _pictures_by_focus(self, scenario: Scenario) -> dict[str, Data]:
        """Return the timeline of `scenario` for each lane that can be in focus, keyed by the lane's name."""
        names = dict.fromkeys([*(lane.name for lane in self.lanes), self._focus])
        return {name: self._picture_with_focus(scenario, name) for name in names}

    def explanation(self) -> list[Static]:
        return [
            explore.heading(self.scenario.parameters.d),
            Heading(explore.SCOREBOARD),
            scoreboard.table(self._race),
            markup.summaries(self.lanes),
        ]

    def picture(self) -> Data:
        """Return the timeline's data, with what pricing.js needs to draw and price a row of the reader's own acks."""
        empty_lane = lanes.own_lane(())
        own_lane = {
            "row": timeline.lane_row(empty_lane.label, empty_lane.colour, np.zeros(0, np.int64), name=empty_lane.name),
            "acks": settings.OWN_ACKS.below(self.saved.view, len(self.scenario.arrivals)),  # those within the input
            "d": self.scenario.parameters.d,
            "opt": self._race.best.cost,
        }
        return self._picture_with_focus(self.scenario, self._focus) | {"focus": self._focus, "own": own_lane}

    def answers(self) -> Data | None:
        """Precompute the timeline for each algorithm that a reader can select, or return None for a long input.

        This is done for the saved prediction, and for each position of the dial that adds noise to the prediction.
        """
        if self.scenario.steps > MAX_DIAL_STEPS:
            return None
        answers: Data = {"saved": self._pictures_by_focus(self.scenario)}
        if any(lane.reads_prediction for lane in self.lanes) and len(self.scenario.prediction):
            with suppress(PluginError):  # If a plug-in fails on a noisy prediction, leave out only the dial.
                answers |= self._dial_answers()
        return answers

    def _dial_answers(self) -> Data:
        """Return each algorithm's ratio against the noise in the prediction, and the timelines at each noise rate.

        A reader picks the rate with a dial, whose positions are called notches.
        """
        perturb = dial.perturber(self.saved.view)
        rates, ratios = noise_curve(self.scenario, self.lanes, perturb)
        noisy_scenarios = (self.scenario.changed(prediction=perturb(self.scenario.arrivals, rate)) for rate in rates)
        return {
            "notches": [self._pictures_by_focus(scenario) for scenario in noisy_scenarios],
            "dial": dial.as_data(self.saved, rates, ratios),
        }


class PlayerView(SlideView):
    """The step-by-step player, where a reader can reverse one decision of each lane as a what-if."""

    kind, name = "player", "Step through"

    def __init__(self, saved: Saved, lanes: Sequence[Algorithm]) -> None:
        super().__init__(saved.scenario, lanes)
        self.saved = saved
        self._all_steps = slice(0, len(saved.scenario.arrivals))

    @cached_property
    def race(self) -> Race:
        return scores.race(self.scenario, self.lanes)

    def picture(self) -> Data:
        forks = step_through.what_if_overrides(self.saved, self.lanes)
        data = player.as_data(self.race, self._all_steps, forks)
        return data | step_through.position(self.saved) | {"d": self.scenario.parameters.d}

    def answers(self) -> Data | None:
        """Precompute the run that follows from reversing any one decision, keyed by algorithm and then by step.

        Return None if the input is too long for that, or if a plug-in fails.
        """
        if len(self.scenario.arrivals) > MAX_WHAT_IF_STEPS:
            return None
        player_data = player.as_data(self.race, self._all_steps)
        try:
            return {run.algorithm.name: self._what_ifs(run, player_data) for run in self.race.runs}
        except PluginError:  # If a plug-in fails in a what-if, leave out only the what-ifs.
            return None

    def _what_ifs(self, run: Run, player_data: Data) -> dict[int, Data]:
        """Reverse the decision of `run` at each step where it has a choice, and return the results keyed by step.

        To keep the file small, a result holds only its differences from the original lane in `player_data`.
        `withWhatIf` in views.js restores the rest.
        """
        base_details = _find_by_name(player_data["algorithms"], run.algorithm.name)
        # There is no choice if nothing waits, or at the last step, whose closing ack is forced.
        steps_with_choice = np.flatnonzero(run.columns()["waiting"][:-1]).tolist()
        what_ifs = {}
        for step in steps_with_choice:
            should_ack = step not in run.acks  # The opposite of what the run did.
            override = (step, should_ack)
            # `rows` are the new run's rows in the timeline, and `details` describe its state at each step.
            rows, details = player.what_if_lane(run, (override,), self._all_steps)
            del rows[0]["waiting"], rows[0]["costs"]  # views.js derives both from the trace.
            changed_columns = _changed_items(details["columns"], base_details["columns"])
            changes = _changed_items(details, base_details) | {"columns": changed_columns}
            what_ifs[step] = {"rows": rows, "changes": changes}
        return what_ifs


def _find_by_name(entries: Sequence[Data], name: str) -> Data:
    return next(entry for entry in entries if entry.get("name") == name)


def _changed_items(new: Data, old: Data) -> Data:
    """Return the items of `new` that are missing from `old` or have a different value there."""
    return {key: value for key, value in new.items() if key not in old or value != old[key]}


class ExerciseView(SlideView):
    """A practice exercise. A reader can answer and check it, unless it is answered by drawing."""

    kind, name = "exercise", "Exercise"

    def __init__(self, exercise: Exercise, answer: list[int]) -> None:
        super().__init__(exercise.scenario)
        self.exercise, self.answer = exercise, answer

    def legend(self) -> str:
        return self.exercise.task

    def picture(self) -> Data:
        """Return the exercise's timeline, with the algorithm's rule if it has one, and what a reader needs to answer.

        An exercise without `choices` is answered by drawing, which needs the app, so it is only shown.
        """
        exercise = self.exercise
        data = practice_pictures.picture(exercise, self.answer, checked=False, editable=False).as_data()
        if rule := practice_pictures.pseudocode_card(exercise):
            data["rule"] = rule._asdict()
        if exercise.choices is None:
            return data
        # answer.js builds the link to hand in by storing the reader's answer in this setting of this scenario file.
        link_template = {
            "file": json.loads(scenario_file.dumps(exercise.shared().saved)),
            "setting": settings.EXERCISE_ANSWER.of(exercise.kind).name,
            "page": PAGE,
        }
        answer_data = {"answer": self.answer, "choices": exercise.choices, "form": link_template}
        return data | practice_pictures.answer_options(exercise) | answer_data

    def answers(self) -> Data | None:
        """Mark every possible answer in advance.

        An answer is a subset of the exercise's choices, and is numbered by its bit mask. "marks" lists the distinct
        marks, and "markOf" maps each answer's number to an index in that list.
        """
        choices = self.exercise.choices
        if choices is None:
            return None
        marks = [self.exercise.judge(_subset(choices, mask)) for mask in range(2 ** len(choices))]
        distinct_marks = dict.fromkeys(marks)
        index_of_mark = {mark: index for index, mark in enumerate(distinct_marks)}
        return {
            "checked": practice_pictures.picture(self.exercise, [], checked=True).as_data(),
            "marks": [
                {"score": mark.score, "feedback": scored(mark), "spotlight": spotlight(self.exercise, mark)}
                for mark in distinct_marks
            ],
            "markOf": [index_of_mark[mark] for mark in marks],
        }


def _subset(choices: Sequence[int], mask: int) -> list[int]:
    """Return the choices whose bit is set in `mask`, where bit i stands for `choices[i]`."""
    return [choice for bit, choice in enumerate(choices) if mask & (1 << bit)]
