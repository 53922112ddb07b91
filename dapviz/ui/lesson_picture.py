"""The picture of a screen of the lesson, with what the reader has done to it. It never changes their own scenario."""

from typing import Any

from dapviz.charts import lesson as pictures
from dapviz.charts import style
from dapviz.charts.diagrams import opt_table
from dapviz.charts.diagrams.frames import Diagram
from dapviz.content.lesson import CLICKS, attempt_on, drawn
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.teaching.lesson.budget import bound_parts
from dapviz.teaching.lesson.screen import Attempt, Screen
from dapviz.ui import components, controls, diagram, text
from dapviz.ui.session import state
from dapviz.wording import in_acks


class Picture:
    """Each way to show it returns the attempt, for the task to judge."""

    def __init__(self, screen: Screen) -> None:
        self.screen, self.prefix, self.key = screen, f"lesson.{screen.key}.", f"lesson-{screen.key}"
        self.words = {"title": screen.title, "text": screen.idea}  # for Present

    def drawn(self) -> Scenario:
        return drawn(self.screen, state.document().view)

    def keep(self, scenario: Scenario) -> None:
        for name in SERIES:
            state.remember(self.prefix + name, plain_numbers(getattr(scenario, name)))

    def show(self) -> Attempt:
        if self.screen.picture in pictures.DIAGRAMS:
            return self._diagram(pictures.diagram(self.screen.key), self.key)
        return {"lambda": self._bound, "player": self._player}.get(self.screen.picture, self._timeline)()

    def show_table_of(self, scenario: Scenario) -> Attempt:
        near = controls.number_in(self.prefix + "near", 0, 0, scenario.steps)
        return self._diagram(opt_table.of_scenario(scenario, near), f"{self.key}-own-{near}")

    def _diagram(self, picture: Diagram, key: str) -> Attempt:
        diagram.show(picture, key, self.prefix + "at", words=self.words)
        frame = diagram.frame_in(picture, self.prefix + "at")
        return Attempt(self.screen.scenario, at=frame, is_at_end=frame == len(picture.frames) - 1)

    def _bound(self) -> Attempt:
        lam = controls.number("λ", self.prefix + "lam", 0.2, 0.05, 0.9, slider=True, step=0.05, width=420)
        scenario = self.screen.scenario.changed(lam=lam)
        in_opt, in_eta = bound_parts(scenario)
        parts = {"The part in OPT": in_opt, "The part in η": in_eta, "The bound, their sum": in_opt + in_eta}
        text.shares(
            parts, style.NEUTRAL, in_acks, full=30
        )  # one scale near the best λ, so that the sum is seen to fall
        return Attempt(scenario)

    def _player(self) -> Attempt:
        screen, setting = self.screen, self.prefix + "at"
        attempt = Attempt(screen.scenario, at=controls.number_in(setting, 0, 0, screen.scenario.steps - 1))
        data = pictures.player_data(screen, attempt) | {"cue": screen.key, "reserve": 550, "words": self.words}
        components.player(data, self.key, lambda at, _: state.remember(setting, at))
        return attempt

    def _click(self, pick: components.Pick) -> None:
        at = round(pick.time) if self.screen.picture == "cuts" else int(pick.time)
        state.toggle(self.prefix + CLICKS[self.screen.picture][0], at, self.screen.scenario.steps)

    def _timeline(self) -> Attempt:
        attempt = attempt_on(self.screen, components.previewed(self.key, self.drawn()), state.document().view)
        options: dict[str, Any] = {"live": "lesson", "reserve": 500, "words": self.words}
        if self.screen.picture not in ("receiver", "envelope"):
            options["hint"] = components.LANES_HINT
        if self.screen.picture in CLICKS:
            _, effect = CLICKS[self.screen.picture]
            options |= {"on_pick": self._click, "pick": effect}
        picture = pictures.picture(self.screen, attempt)
        components.timeline(picture, self.key, on_draw=lambda stroke: self.keep(stroke(self.drawn())), **options)
        return attempt
