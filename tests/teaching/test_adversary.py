import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters
from dapviz.teaching import adversary, twice_opt

DETERMINISTIC = [name for name, algorithm in ALGORITHMS.items() if not algorithm.draw]


def games(opponent, lam=0.1, people=150):
    for name in DETERMINISTIC:
        game = adversary.play_algorithm(opponent, ALGORITHMS[name], Parameters(lam=lam))
        assert game.solution.acks == dapviz.run(name, game.arrivals, opponent.prediction, d=opponent.d, lam=lam).acks
        yield game
    random = np.random.default_rng(0)
    for eagerness in np.linspace(0, 1, people):
        yield adversary.play(opponent, lambda _, eagerness=eagerness: random.random() < eagerness)


def test_the_short_game_forces_its_ratio_on_everyone():
    for game in games(adversary.short_classic()):
        assert game.over and game.solution.cost >= adversary.SHORT_RATIO * dapviz.opt(game.arrivals, 10).cost


def test_the_classic_adversary_keeps_everyone_above_a_ratio_that_rises_towards_two():
    opponent, d = adversary.classic(), adversary.LONG_D
    least = np.array([twice_opt.forced_ratio(count, d) for count in range(1, adversary.LONG_REQUESTS + 1)])
    assert (np.diff(least) > 0).all() and 1.92 < least[-1] < twice_opt.limiting_ratio(d) < 2
    assert twice_opt.forced_ratio(10**9, d) == pytest.approx(twice_opt.limiting_ratio(d))
    steady = [adversary.replay(opponent, 9999, range(wait, 9999, wait + 1)) for wait in range(0, 110, 6)]
    for game in [*games(opponent, people=30), *steady]:
        ratios = twice_opt.ratios_so_far(game)
        assert game.over and (ratios >= least[: len(ratios)] - 1e-9).all() and ratios[-1] >= least[-1]
        assert ratios[-1] == pytest.approx(game.solution.cost / dapviz.opt(game.arrivals, d).cost)


@pytest.mark.parametrize("lam", [0.01, 0.1, 0.58, 0.99])
def test_the_papers_adversary_leaves_only_the_two_choices(lam):
    opponent, outcomes = adversary.lower_bound(lam), set()
    for game in games(opponent, lam):
        opt, eta = dapviz.opt(game.arrivals, opponent.d).cost, dapviz.eta(game.arrivals, [1], opponent.d).value
        outcomes.add(game.arrivals.sum())
        least = (1 + lam - 1 / opponent.d) * opt if game.arrivals.sum() == 1 else opt + eta / lam
        assert game.solution.cost >= least - 1e-9
    assert outcomes == {1, 2}


def test_a_game_in_progress_shows_no_later_step():
    opponent = adversary.hidden_instance(0)
    whole, begun = adversary.replay(opponent, 99, []), adversary.replay(opponent, 5, [3])
    assert whole.over and not begun.over
    assert (begun.arrivals.tolist(), begun.waiting) == (whole.arrivals[:6].tolist(), whole.arrivals[4:6].sum())


def test_the_roughly_right_prediction_pays_off():
    for seed in range(20):
        opponent = adversary.instance_with_useful_prediction(seed)
        arrivals = adversary.play(opponent, lambda _: False).arrivals
        blind, greedy = (dapviz.run(name, arrivals, opponent.prediction, d=20).ratio for name in ("blind", "greedy"))
        assert blind + 0.19 < greedy
        assert (arrivals != opponent.prediction).any()
