"""The arguments that the diagrams draw, against the algorithms themselves."""

import math

import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz.charts.diagrams import opt_table as table_diagram
from dapviz.charts.diagrams import price as price_diagram
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.lab.learning.enough import enough_samples
from dapviz.teaching import glossary, proofs, twice_opt
from dapviz.teaching.workings import alternating, coverage, opt_table, thresholds
from dapviz.teaching.workings.price import round_of
from dapviz.teaching.workings.tables import backtrack

SLACK = 1e-9


def test_the_table_finds_the_acks_of_opt_in_a_whole_input_and_in_a_part():
    random = np.random.default_rng(0)
    for _ in range(150):
        arrivals, d = random.poisson(0.8, random.integers(1, 150)).astype(float), float(random.choice([2, 10, 50]))
        arrivals[0] += 1
        near = int(random.integers(len(arrivals)))
        start, stop = opt_table.excerpt(arrivals, d, near)
        table = opt_table.fill(arrivals[start:stop], d)
        found = sorted(start + table[column].step for column in backtrack(table, len(table) - 1))
        assert found == [ack for ack in optimum(arrivals, d).acks if start <= ack < stop]
        assert table[-1].winner.cost == pytest.approx(optimum(arrivals[start:stop], d).cost)
        assert start <= near and len(table) <= opt_table.MAX_COLUMNS


def test_a_table_of_a_part_says_so_even_where_one_batch_is_too_long():
    long, short = (table_diagram.of_scenario(Scenario.of([1] * steps, [], d=1e9)).frames for steps in (100, 5))
    assert all(
        f"only steps 0 to {len(long[0].left[0]['looks']) - 1} of the input's 100" in frame.value for frame in long
    )
    assert "is OPT of this excerpt only" in long[-1].words and "For the whole input, OPT is **1.00**" in long[-1].words
    assert not any(frame.value or "excerpt" in frame.words for frame in short)


def test_the_table_of_a_few_requests_far_apart_is_small_to_send():
    assert len(str(table_diagram.of_scenario(Scenario.of([1, *[0] * 10_000] * 5, [])).as_data())) < 20_000


def test_the_two_schedules_share_the_cost_of_any_rule():
    random = np.random.default_rng(0)
    for _ in range(200):
        waits, d = random.integers(0, 15, random.integers(1, 30)).tolist(), float(random.choice([3, 10, 100]))
        game = alternating.play_against(waits, d)
        assert game.odd.cost + game.even.cost <= game.rule.cost + 1 + len(waits) / d + SLACK
        assert game.rule.cost / optimum(game.arrivals, d).cost >= twice_opt.forced_ratio(len(waits), d) - SLACK


@pytest.mark.parametrize("flood", [0.2, 0.7, 1.4])
def test_the_level_curve_is_what_randomized_pays(flood):
    arrivals = np.zeros(round(500 * flood) + 1)
    arrivals[[0, -1]] = 1, 1000
    draws = np.log1p((np.arange(100) + 0.5) / 100 * (math.e - 1))
    paid = np.mean([dapviz.run("randomized", arrivals, d=500, z=z).cost - 1 for z in draws])
    assert thresholds.mean_ratios(math.e, np.array([flood]))[0] == pytest.approx(paid / min(flood, 1), abs=0.02)


def test_the_chances_in_whole_steps_make_every_flood_equally_bad():
    chances, waits = thresholds.level_chances(10), np.arange(10)
    ratios = [chances @ np.where(flood <= waits, flood / 10, 1 + waits / 10) / (flood / 10) for flood in range(1, 11)]
    assert ratios == pytest.approx([10 * chances[-1]] * 10)


def test_what_the_requests_ask_for_is_what_pdla_sends():
    random = np.random.default_rng(0)
    for beta in (0.3, 0.5, 1):
        arrivals, prediction = (random.random((2, 40)) < 0.3).astype(float)
        asked = coverage.simulate_fractions(Scenario.of(arrivals, prediction, d=10, beta=beta))
        sent = dapviz.run("pdla", arrivals, prediction, d=10, beta=beta).trace["fraction"]
        assert [sum(ask.amount for ask in step) for step in asked] == pytest.approx(sent.tolist())


def test_each_frame_of_the_price_shows_a_true_inequality_on_random_rounds():
    random, overspent = np.random.default_rng(0), 0
    for _ in range(120):
        prediction = random.integers(0, 4, 12) * (random.random(12) < 0.6)
        arrivals = np.maximum(0, prediction + random.integers(-2, 8, 12) * (random.random(12) < 0.3))
        scenario = Scenario.of([1, *arrivals], [*prediction, 1], d=10, lam=random.choice([0.05, 0.2, 0.6]))
        for index, paid in enumerate(proofs.prove("adaptive", scenario).links[0].left):
            found = round_of(scenario, index)
            assert found.spent + found.greedy_cost == pytest.approx(paid) and found.spent <= found.budget + SLACK
            overspent += found.overspends
            for frame in price_diagram.of_round(scenario, index).frames:
                bars = frame.right[0]["rows"]
                lengths = [float(bar["figure"]) for bar in bars]
                is_descending = bars[-1]["label"] in ("Paid so far", "at least")
                assert lengths == sorted(lengths, reverse=is_descending), frame.words
    assert overspent > 50


def test_no_spelling_has_two_meanings():
    terms = [term for terms in glossary.TOPICS.values() for term in terms]
    assert sum(len(term.spellings) for term in terms) == len(glossary.BY_SPELLING)
    assert glossary.TERMS.keys() >= glossary.EVERYDAY


@pytest.mark.parametrize(
    ("etas", "enough"),
    [([9, 6, 5.1, 5, 5], 4), ([5, 9, 5, 5, 5], 4), ([9, 8, 7, 6, 5], None), ([0, 0], 1), ([5], None)],
)
def test_samples_are_enough_only_where_the_curve_has_levelled_off(etas, enough):
    errors = pd.DataFrame({"method": "learned", "samples": 2 ** np.arange(len(etas)), "eta": etas})
    assert enough_samples(errors) == enough
