"""The Play page's match, kept in the view, and the buttons that make its moves."""

from collections.abc import Mapping
from typing import Any

from dapviz.core.scenario import Scenario
from dapviz.teaching import twice_opt
from dapviz.teaching.adversary import Game
from dapviz.teaching.match import OWN, Match
from dapviz.ui import controls, jobs, lesson, presenting, shell
from dapviz.ui.session import state

KEYS = {"wait": "W", "skip": "S", "ack": "A"}
CLICKER = {"wait": presenting.PAGE_DOWN, "take back": presenting.PAGE_UP}


def current() -> Match:
    return Match.saved_in(state.document().view, state.scenario())


def _keep(match: Match) -> None:
    for name, value in match.moves_as_view().items():
        state.remember(name, value)


def start_over() -> None:
    _keep(current().back_at(0))


def _make(move: str) -> None:
    _keep(current().after(move))


def buttons(labels: Mapping[str, str], match: Match, game: Game) -> None:
    for move, label in labels.items():
        look = "primary" if move == "ack" else "secondary"
        controls.button(
            label, _make, move, key=move, idle=not match.allows(move, game), shortcut=KEYS.get(move), type=look
        )


def presented(words: str, labels: Mapping[str, str], match: Match, game: Game) -> dict[str, Any]:
    """The picture's options with which the game goes on in Present."""
    repeated = []
    for move, label in labels.items():
        shown = f"{label} ({KEYS[move]})" if move in KEYS else label
        repeated.append(presenting.button(shown, move, not match.allows(move, game), CLICKER.get(move, 0)))
    return {"words": {"text": words, "ofScenario": match.against == OWN}, "buttons": repeated}


def go_to(step: int, match: Match, scenario: Scenario) -> None:
    """A person plays on from that step, and an algorithm is shown there in the player."""
    if match.algorithm is None:
        _keep(current().back_at(step))
    else:
        view = {"algorithms": [match.who], "focus": match.who, "step": step}
        shell.open_in("step_through", scenario, "The arrivals of the game.", **view)


def lesson_button(label: str, key: int) -> None:
    def open_lesson() -> None:
        lesson.turn_to(key)
        shell.go_to("lesson")

    controls.button(label, open_lesson, icon=":material/school:")


def over_thresholds(scenario: Scenario) -> twice_opt.Coin:
    series = scenario.arrivals, scenario.parameters.d
    return jobs.needed(
        jobs.result(
            "coin", scenario.series_digest, lambda: twice_opt.over_thresholds(*series), "Trying every threshold"
        )
    )
