"""Pictures of a game on the Play page."""

from typing import Any

import numpy as np

from dapviz.algorithms.randomized import RANDOMIZED
from dapviz.charts import graphs, style, timeline, why
from dapviz.core.checks import Counts
from dapviz.core.scenario import Scenario
from dapviz.engine.blame import Blame
from dapviz.engine.scores import Race
from dapviz.teaching.adversary import LONG_D, LONG_REQUESTS, Game
from dapviz.teaching.twice_opt import THRESHOLDS, RandomizedRatios, forced_ratio
from dapviz.wording import format_cost


def _input_rows(scenario: Scenario) -> list[timeline.Row]:
    rows = [timeline.arrivals_row(48, editable=False) | {"atLeast": 2}]
    if len(scenario.prediction):
        rows.append(timeline.prediction_row(48, editable=False))
    return rows


def game_in_progress_timeline(scenario: Scenario, game: Game, name: str, colour: str) -> timeline.Timeline:
    """Return the timeline of a game in progress: the input, and a lane with the acks of the player `name`."""
    note, delays = f"cost so far {format_cost(game.paid)}", timeline.rounded(game.solution.batch_delays)
    lane = timeline.lane_row(name, colour, np.array(game.acks), 48, note=note, delays=delays)
    return timeline.Timeline(
        scenario, [*_input_rows(scenario), lane], "The game so far", min_length=game.opponent.initial_steps_shown
    )


def finished_game_timeline(race: Race, losses: Blame, name: str, colour: str) -> timeline.Timeline:
    """Return the timeline of a finished game: the input, OPT, the player `name` with its losses, and the rivals."""
    opt_row, *algorithm_rows = timeline.race_rows(race)
    player_row = timeline.solution_row(name, colour, losses.solution, race.best.cost)
    rival_rows = [row for row in algorithm_rows if row["name"] != name]
    rows = why.with_strips([*_input_rows(race.scenario), opt_row, player_row, *rival_rows], {name: losses}, name)
    return timeline.Timeline(race.scenario, rows, "The finished game", min_length=1)


def ratio_figure(ratios: Counts, name: str, colour: str) -> graphs.Graph:
    """Return a graph of the player's ratio after each request, above the lower bound that holds for any player."""
    request_counts = list(range(1, LONG_REQUESTS + 1))
    lower_bounds = [forced_ratio(count, LONG_D) for count in request_counts]
    shading: dict[str, Any] = {
        "mode": "lines",
        "dash": "dash",
        "fill": "tozeroy",
        "fillcolor": style.translucent(style.NEUTRAL, 0.15),
    }
    traces = [
        graphs.line("no player can be below this", request_counts, lower_bounds, style.NEUTRAL, **shading),
        graphs.line(name, request_counts[: len(ratios)], ratios, colour),
    ]
    y_axis = {"range": [1, max(2.2, 1.05 * ratios.max(initial=0))], "hoverformat": ".3f"}
    layout: dict[str, Any] = {"yaxis": y_axis, "hovermode": "x unified", "shapes": [graphs.horizontal_line(2)]}
    return graphs.graph(traces, "Requests acked so far", "Ratio to OPT", 240, **layout)


def coin_figure(coin: RandomizedRatios, guessed: float, drawn: float, ratio: float, with_mean: bool) -> graphs.Graph:
    """Return a graph of the ratio that the algorithm `randomized` gets with each value of its random threshold.

    The adversary built the arrivals to hurt the threshold that it `guessed`. The game just played is marked at its
    `drawn` threshold and its `ratio`. `with_mean` adds the expected ratio.
    """
    colour = RANDOMIZED.colour
    traces = [
        graphs.line("at each threshold", THRESHOLDS, coin.ratios, colour, mode="lines"),
        graphs.line("this game", [drawn], [ratio], style.YOURS, symbol=2, mode="markers", marker={"size": 13}),
    ]
    if with_mean:
        traces.append(graphs.line("on average", [0, 1], [coin.mean] * 2, style.NEUTRAL, mode="lines", dash="dash"))
    y_axis = {"range": [0.95, max(2.3, 1.15 * coin.ratios.max())], "hoverformat": ".2f"}
    layout: dict[str, Any] = {
        "yaxis": y_axis,
        "shapes": [graphs.vertical_line(guessed, "dot")],
        "annotations": [graphs.label_at_top(guessed, "the adversary aims here", to_the_left=guessed > 0.5)],
    }
    return graphs.graph(traces, "The threshold z that randomized draws", "Ratio to OPT", 260, **layout)
