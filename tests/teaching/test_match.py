import math
from dataclasses import replace

import numpy as np
import pytest

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing.settings import OPPONENT
from dapviz.teaching import adversary, match, twice_opt
from dapviz.teaching.examples import WELCOME, digits
from dapviz.teaching.match import Match


def saved(given=WELCOME, **settings):
    return Match.from_view({f"play.{name}": value for name, value in settings.items()}, given)


def after(start, *moves):
    for move in moves:
        start = start.after(move)
    return start


@pytest.mark.parametrize(
    ("settings", "arrivals", "cost"),
    [
        ({"seed": 3, "decided": 24, "acks": [0, 9]}, "100000013420001000001000", 5.15),
        ({"seed": 3, "decided": 24, "acks": [0, 9], "pays": True}, "101000000043400000100000", 10.2),
        ({"opponent": "classic", "decided": 20, "acks": [4, 9, 14, 19], "pays": True}, "10000" * 4, 5.6),
    ],
)
def test_a_game_that_a_release_saved_opens_as_it_was_dealt(settings, arrivals, cost):
    game = saved(**settings).game()
    assert (game.over, game.arrivals.tolist(), game.solution.cost) == (True, digits(arrivals), pytest.approx(cost))


@pytest.mark.parametrize("against", OPPONENT.options)
def test_any_moves_survive_a_link_and_are_the_game_that_is_shown(against):
    random, now = np.random.default_rng(0), saved(opponent=against, pays=False, seed=1)
    for move in random.choice([*match.MOVES, "nonsense"], 60, p=[0.35, 0.1, 0.3, 0.05, 0.1, 0.05, 0.05]).tolist():
        before, now = now, now.after(move)
        game = now.game()
        assert (now != before) == before.allows(move, before.game())
        assert Match.from_view(now.moves_as_view() | {"play.opponent": against}, WELCOME) == now
        assert game.acks == list(now.acks) and (game.over or game.step == now.decided_steps)


def test_a_link_with_nonsense_gets_the_defaults():
    assert saved(opponent=3, who="nobody", seed=-1, decided="9", acks=[0, None], pays=True) == Match(WELCOME)
    assert saved(opponent="lower_bound", who="randomized").who == match.YOU


def test_a_skip_stops_where_requests_come_and_keeping_up_repeats_the_last_wait():
    own = saved(Scenario.of([1, 0, 0, 2, *[0] * 20]), opponent="own")
    assert [after(own, *["skip"] * count).decided_steps for count in (1, 2)] == [3, 13]
    game = after(saved(opponent="long"), "ack", "wait", "wait", "ack", "skip", "keep up").game()
    assert game.over and game.acks[:5] == [0, 3, 14, 17, 20] and len(game.acks) == adversary.LONG_REQUESTS


def test_ones_own_scenario_is_played_as_it_is_and_shows_no_later_step():
    begun = after(saved(opponent="own"), "wait", "wait").game()
    assert begun.arrivals.tolist() == WELCOME.arrivals[:3].tolist()
    view = after(saved(opponent="own"), "skip", "ack").moves_as_view() | {"play.opponent": "own"}
    assert (
        Match.from_view(view, WELCOME).decided_steps
        > 0
        == Match.from_view(view, WELCOME.changed(arrivals=[1] * 9)).decided_steps
    )
    played = saved(opponent="own", who="adaptive")
    assert played.scenario_of(played.game()) == WELCOME
    assert played.game().solution.acks == dapviz.run("adaptive", WELCOME.arrivals, WELCOME.prediction, d=20).acks
    long = saved(Scenario.of([1] * 5000), opponent="own", who="greedy")
    assert long.is_cut_short and len(long.game().arrivals) == match.MAX_OWN_STEPS
    with pytest.raises(Refusal, match="no requests"):
        saved(Scenario.of([0, 0]), opponent="own").game()


def test_the_adversary_gets_less_from_randomized_only_while_it_cannot_see_the_coin():
    hidden = [saved(opponent="long", who="randomized", seed=seed) for seed in range(6)]
    games = [each.game() for each in hidden]
    assert len({each.parameters.z for each in hidden}) == 6 and len({game.arrivals.tobytes() for game in games}) == 1
    coin = twice_opt.evaluate_thresholds(games[0].arrivals, adversary.LONG_D)
    assert coin.mean < math.e / (math.e - 1) and coin.ratios.max() > 1.95
    assert coin.mean == pytest.approx(np.average(coin.ratios, weights=np.exp(twice_opt.THRESHOLDS)), abs=0.02)
    for each in hidden:
        assert twice_opt.ratios_so_far(replace(each, sees_coin=True).game())[-1] > 1.95
