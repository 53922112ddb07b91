"""The views of an exported scenario. Each has its picture, and the answers to whatever a reader may then ask of it.

The answers are worked out here, beforehand, so that the file is live although no algorithm exists in JavaScript.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dapviz.charts import player, timeline
from dapviz.content import dial, explore, markup, practice_pictures, scoreboard, step_through
from dapviz.content.host import Host, Latest, needed
from dapviz.content.markup import Static
from dapviz.content.parts import Heading
from dapviz.content.pictures import Drawing
from dapviz.content.practice import scored, spotlight
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.engine.description import Algorithm, with_settings
from dapviz.engine.running import Run
from dapviz.engine.scores import Race
from dapviz.lab.sweeps.noise_curve import noise_curve
from dapviz.sharing import lanes, lineup, scenario_file, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.practice.base import PAGE, Exercise

# The what-ifs grow with the square of the length, and the dial's pictures with the length.
WHAT_IF_STEPS, DIAL_STEPS = 150, 1_000

Data = dict[str, Any]


class SlideView(ABC):
    kind: str  # which class of views.js shows it
    name = ""  # on its tab

    def __init__(self, scenario: Scenario, lanes: Sequence[Algorithm] = ()) -> None:
        self.scenario, self.lanes = scenario, lanes

    @abstractmethod
    def picture(self) -> Data:
        """The data of its timeline or its player."""

    def answers(self) -> Data | None:
        return None

    def words(self) -> list[Static]:
        """What its page says around the picture."""
        return []

    def as_data(self) -> Data:
        return {"kind": self.kind, "name": self.name, "key": self.key(), "picture": self.picture()}

    def key(self) -> str:
        """What a reader needs in order to read the picture."""
        parameters, uses = self.scenario.parameters, {name for lane in self.lanes for name in lane.uses}
        shown = [f"d = {parameters.d:g}"]
        if "lam" in uses or not self.lanes:
            shown.append(f"λ = {parameters.lam:g}")
        if "beta" in uses:
            shown.append(f"β = {parameters.beta:g}")
        for lane in self.lanes:
            if own := lineup.own_values(lane):
                # A class that comes twice has the settings that tell it apart in its name already.
                bare_name = lane.name.removesuffix(with_settings("", lane.settings))
                shown.append(with_settings(bare_name, own))
        return f"An ack (▼) costs 1. A request costs 1/d for each step that it waits. {', '.join(shown)}."


class StillView(SlideView):
    kind = "still"

    def __init__(self, drawn: Drawing, words: list[Static]) -> None:
        super().__init__(drawn.timeline.scenario)
        self._drawn, self.page_words = drawn, words

    def picture(self) -> Data:
        return self._drawn.picture_data()

    def words(self) -> list[Static]:
        return self.page_words


class ExploreView(SlideView):
    kind, name = "explore", "Overview"

    def __init__(self, saved: Saved, lanes: Sequence[Algorithm]) -> None:
        super().__init__(saved.scenario, lanes)
        self.saved, self._host = saved, Host(Latest())

    @cached_property
    def _race(self) -> Race:
        return needed(self._host.race(self.scenario, self.lanes))

    @cached_property
    def _focus(self) -> str:
        return explore.explained_lane(self.saved.view, tuple(self.lanes)) or lineup.NO_FOCUS

    def _pictures(self, scenario: Scenario, focuses: list[str]) -> dict[str, Data]:
        """With each of those lanes in focus."""
        views = {name: Saved(scenario, self.saved.view | settings.FOCUS.to(name)) for name in focuses}
        shown = tuple(self.lanes)
        return {name: explore.picture(saved, self._host, False, shown).picture_data() for name, saved in views.items()}

    def words(self) -> list[Static]:
        return [
            explore.HEADING,
            Heading(explore.SCOREBOARD),
            scoreboard.table(self._race),
            markup.summaries(self.lanes),
        ]

    def picture(self) -> Data:
        focus, steps = self._focus, len(self.scenario.arrivals)
        lane = lanes.own_lane(())
        own = {
            "row": timeline.lane_row(lane.label, lane.colour, np.zeros(0, np.int64), name=lane.name),
            "acks": settings.OWN_ACKS.below(self.saved.view, steps),
            "d": self.scenario.parameters.d,
            "opt": self._race.best.cost,
        }
        return self._pictures(self.scenario, [focus])[focus] | {"focus": focus, "own": own}

    def answers(self) -> Data | None:
        """The picture with each lane in focus: as it was saved, and at each notch of the dial."""
        if self.scenario.steps > DIAL_STEPS:
            return None
        names = list(dict.fromkeys([*(lane.name for lane in self.lanes), self._focus]))
        found: Data = {"saved": self._pictures(self.scenario, names)}
        if any(lane.reads_prediction for lane in self.lanes) and len(self.scenario.prediction):
            perturb = dial.perturber(self.saved.view)
            rates, ratios = noise_curve(self.scenario, self.lanes, perturb)
            noisy = (self.scenario.changed(prediction=perturb(self.scenario.arrivals, rate)) for rate in rates)
            found["notches"] = [self._pictures(each, names) for each in noisy]
            found["dial"] = dial.as_data(self.saved, rates, ratios)
        return found


class PlayerView(SlideView):
    kind, name = "player", "Step through"

    def __init__(self, saved: Saved, lanes: Sequence[Algorithm]) -> None:
        super().__init__(saved.scenario, lanes)
        self.saved, self._whole = saved, slice(0, len(saved.scenario.arrivals))

    @cached_property
    def race(self) -> Race:
        return scores.race(self.scenario, self.lanes)

    def picture(self) -> Data:
        forks = step_through.forks(self.saved, self.lanes)
        return player.as_data(self.race, self._whole, forks) | step_through.position(self.saved)

    def answers(self) -> Data | None:
        """For each lane and each step with a choice, its what-if. That leaves out what is the same as in the lane."""
        if self._whole.stop > WHAT_IF_STEPS:
            return None
        plain = player.as_data(self.race, self._whole)
        return {run.algorithm.name: self._what_ifs(run, plain) for run in self.race.runs}

    def _what_ifs(self, run: Run, plain: Data) -> dict[int, Data]:
        lane, explained = (
            next(each for each in plain[part] if each.get("name") == run.algorithm.name)
            for part in ("rows", "algorithms")
        )
        found = {}
        for step in np.flatnonzero(run.columns()["waiting"][:-1]).tolist():
            rows, own = player.fork_part(self.race, run, ((step, step not in run.acks),), self._whole)
            # Once a what-if falls back in step with its lane, this difference stays the same, and packs to nothing.
            rows[0]["costs"] = timeline.rounded(np.subtract(rows[0]["costs"], lane["costs"]))
            del rows[0]["waiting"]  # the trace has it too
            columns = _changed(own["columns"], explained["columns"])
            found[step] = {"rows": rows, "changes": _changed(own, explained) | {"columns": columns}}
        return found


def _changed(new: Data, old: Data) -> Data:
    return {key: value for key, value in new.items() if key not in old or value != old[key]}


class ExerciseView(SlideView):
    kind, name = "exercise", "Exercise"

    def __init__(self, exercise: Exercise, answer: list[int]) -> None:
        super().__init__(exercise.scenario)
        self.exercise, self.answer = exercise, answer

    def key(self) -> str:
        return self.exercise.task

    def picture(self) -> Data:
        exercise = self.exercise
        drawn = practice_pictures.picture(exercise, self.answer, checked=False, editable=False).as_data()
        if rule := practice_pictures.rule_of(exercise):
            drawn["rule"] = rule._asdict()
        if exercise.choices is None:
            return drawn
        # From this the file makes a link to hand in, by putting the reader's answer into that setting.
        form = {
            "file": json.loads(scenario_file.dumps(exercise.shared().saved)),
            "setting": settings.EXERCISE_ANSWER.of(exercise.kind).name,
            "page": PAGE,
        }
        answering = {"answer": self.answer, "choices": exercise.choices, "form": form}
        return drawn | practice_pictures.how_to_answer(exercise) | answering

    def answers(self) -> Data | None:
        """Every possible answer, marked. Bit i of an answer's number says whether it has the i-th of the choices."""
        choices = self.exercise.choices
        if choices is None:
            return None
        every = ([step for bit, step in enumerate(choices) if number >> bit & 1] for number in range(2 ** len(choices)))
        marks = [self.exercise.judge(answer) for answer in every]
        places = {mark: place for place, mark in enumerate(dict.fromkeys(marks))}
        return {
            "checked": practice_pictures.picture(self.exercise, [], checked=True).as_data(),
            "marks": [
                {"score": mark.score, "feedback": scored(mark), "spotlight": spotlight(self.exercise, mark)}
                for mark in places
            ],
            "markOf": [places[mark] for mark in marks],
        }
