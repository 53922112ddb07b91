import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters
from dapviz.teaching import adversary

DETERMINISTIC = [name for name, algorithm in ALGORITHMS.items() if not algorithm.draw]


def games(opponent, lam=0.1):
    for name in DETERMINISTIC:
        game = adversary.set_on(opponent, ALGORITHMS[name], Parameters(lam=lam))
        assert game.solution.acks == dapviz.run(name, game.arrivals, opponent.prediction, d=opponent.d, lam=lam).acks
        yield game
    random = np.random.default_rng(0)
    for eagerness in np.linspace(0, 1, 150):
        yield adversary.play(opponent, lambda _, eagerness=eagerness: random.random() < eagerness)


def test_the_classic_adversary_forces_its_ratio_on_everyone():
    for game in games(adversary.classic()):
        assert game.over and game.solution.cost >= adversary.FORCED_RATIO * dapviz.opt(game.arrivals, 10).cost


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


def test_a_randomized_algorithm_is_refused():
    with pytest.raises(ValueError, match="deterministic"):
        adversary.set_on(adversary.classic(), ALGORITHMS["robust"], Parameters(fallback="randomized"))


def test_the_roughly_right_prediction_pays_off():
    for seed in range(20):
        opponent = adversary.paying_instance(seed)
        arrivals = adversary.play(opponent, lambda _: False).arrivals
        blind, greedy = (dapviz.run(name, arrivals, opponent.prediction, d=20).ratio for name in ("blind", "greedy"))
        assert blind + 0.19 < greedy
        assert (arrivals != opponent.prediction).any()
