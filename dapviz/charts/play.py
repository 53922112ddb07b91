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
from dapviz.teaching.twice_opt import THRESHOLDS, Coin, forced_ratio
from dapviz.wording import in_acks


def _bars(scenario: Scenario) -> list[timeline.Row]:
    rows = [timeline.arrivals_row(48, editable=False) | {"atLeast": 2}]
    if len(scenario.prediction):
        rows.append(timeline.prediction_row(48, editable=False, behind=False))
    return rows


def so_far(scenario: Scenario, game: Game, name: str, colour: str) -> timeline.Timeline:
    notes = {"note": f"cost so far {in_acks(game.paid)}", "delays": timeline.rounded(game.solution.batch_delays)}
    lane = timeline.lane_row(name, colour, np.array(game.acks), 48, **notes)
    return timeline.Timeline(scenario, [*_bars(scenario), lane], "The game so far", least_length=game.opponent.room)


def finished(race: Race, lost: Blame, name: str, colour: str) -> timeline.Timeline:
    best, *others = timeline.race_rows(race)
    rows = [*_bars(race.scenario), best, timeline.solution_row(name, colour, lost.solution, race.best.cost)]
    rows += [row for row in others if row["name"] != name]
    rows = why.with_strips(rows, {name: lost}, name)
    return timeline.Timeline(race.scenario, rows, "The finished game", least_length=1)


def ratio_figure(ratios: Counts, name: str, colour: str) -> graphs.Graph:
    """The player's ratio after each request, over the least that any player can have."""
    counts = list(range(1, LONG_REQUESTS + 1))
    least = [forced_ratio(count, LONG_D) for count in counts]
    floor: dict[str, Any] = {
        "mode": "lines",
        "dash": "dash",
        "fill": "tozeroy",
        "fillcolor": style.translucent(style.NEUTRAL, 0.15),
    }
    traces = [
        graphs.line("no player can be below this", counts, least, style.NEUTRAL, **floor),
        graphs.line(name, counts[: len(ratios)], ratios, colour),
    ]
    axis = {"range": [1, max(2.2, 1.05 * ratios.max(initial=0))], "hoverformat": ".3f"}
    layout: dict[str, Any] = {"yaxis": axis, "hovermode": "x unified", "shapes": [graphs.horizontal_rule(2)]}
    return graphs.graph(traces, "Requests acked so far", "Ratio to OPT", 240, **layout)


def coin_figure(coin: Coin, guessed: float, drawn: float, ratio: float, with_mean: bool) -> graphs.Graph:
    """The ratio at each threshold, on arrivals that were made for the `guessed` one."""
    colour = RANDOMIZED.colour
    traces = [
        graphs.line("at each threshold", THRESHOLDS, coin.ratios, colour, mode="lines"),
        graphs.line("this game", [drawn], [ratio], style.YOURS, 2, mode="markers", marker={"size": 13}),
    ]
    if with_mean:
        traces.append(graphs.line("on average", [0, 1], [coin.mean] * 2, style.NEUTRAL, mode="lines", dash="dash"))
    axis = {"range": [0.95, max(2.3, 1.15 * coin.ratios.max())], "hoverformat": ".2f"}
    layout: dict[str, Any] = {
        "yaxis": axis,
        "shapes": [graphs.vertical_rule(guessed, "dot")],
        "annotations": [graphs.label_at_top(guessed, "the adversary aims here", is_left_of_it=guessed > 0.5)],
    }
    return graphs.graph(traces, "The threshold z that randomized draws", "Ratio to OPT", 260, **layout)
