"""What-if lanes are credited with their own effects only, and appear wherever the other lanes do."""

import re

import numpy as np
import pytest

import dapviz
from dapviz.content import scoreboard, step_through
from dapviz.content.host import DEFAULT_HOST
from dapviz.core.scenario import Scenario
from dapviz.sharing import exports
from dapviz.sharing.scenario_file import Saved

# greedy acks the two bursts separately, at steps 3 and 13.
TWO_BURSTS = Scenario.of([3, *[0] * 9, 3, *[0] * 9], d=10)


def with_what_ifs(scenario, *what_ifs, name="greedy"):
    saved = Saved(scenario, {"algorithms": [name], f"fork.{name}": list(what_ifs)})
    return saved, DEFAULT_HOST.race(scenario, step_through.lanes(saved))


def effects(saved, race):
    return next(row["effects"] for row in step_through.picture(saved, race).data["rows"] if "effects" in row)


def test_a_second_what_if_is_not_credited_with_the_effects_of_the_first():
    assert effects(*with_what_ifs(TWO_BURSTS, "ack 0")) == {
        0: "As a result, the algorithm no longer acks at step 3. The final cost is **0.90 less than greedy**."
    }
    assert effects(*with_what_ifs(TWO_BURSTS, "ack 0", "wait 13")) == {
        0: "As a result, the algorithm no longer acks at step 3. "
        "The final cost is **0.90 less than without this what-if**.",
        13: "As a result, the algorithm acks at step 14. The final cost is **0.30 more than without this what-if**.",
    }


@pytest.mark.parametrize("seed", range(8))
def test_each_what_if_reports_the_cost_that_leaving_it_out_would_change(seed):
    arrivals = dapviz.sample("poisson", 30, seed=seed)
    prediction = dapviz.perturb(arrivals, seed=seed)
    random = np.random.default_rng(seed)
    overrides = {int(step): bool(random.integers(2)) for step in random.choice(29, 3, replace=False)}
    what_ifs = [f"{'ack' if ack else 'wait'} {step}" for step, ack in overrides.items()]
    sentences = effects(*with_what_ifs(Scenario.of(arrivals, prediction, d=10), *what_ifs, name="adaptive"))

    def cost(forced):
        return dapviz.run("adaptive", arrivals, prediction, d=10, overrides=forced).cost

    for step in overrides:
        change = cost(overrides) - cost({other: ack for other, ack in overrides.items() if other != step})
        match = re.search(r"(?:([\d.]+) (more|less) than|the same as) without this what-if", sentences[step])
        assert float(match[1] or 0) * (-1 if match[2] == "less" else 1) == pytest.approx(change, abs=0.005)


@pytest.mark.parametrize(("what_if", "acks", "cost"), [("ack 0", [0, 13], 2.9), ("ack 3", [3, 13], 3.8)])
def test_a_what_if_lane_is_in_the_scoreboard_and_both_csv_files_even_if_it_changes_nothing(what_if, acks, cost):
    saved, plain = with_what_ifs(TWO_BURSTS, what_if)
    race = step_through.race_with_what_ifs(saved, plain)
    assert f"<td>{cost:.2f}</td>" in scoreboard.table(race).source.partition("greedy, what if")[2]
    scores = exports.scoreboard_table(race, DEFAULT_HOST.score(race, None)).set_index("algorithm")
    assert scores["cost"].to_dict() == pytest.approx({"OPT": 2, "greedy": 3.8, "greedy, what if": cost})
    trace = exports.traces_table(race).query("algorithm == 'greedy, what if'")
    assert np.flatnonzero(trace["ack"]).tolist() == acks


def test_a_what_if_lane_has_no_guarantee_and_is_not_repeated():
    saved, plain = with_what_ifs(TWO_BURSTS, "wait 3")
    race, view = step_through.race_with_what_ifs(saved, plain), {"details": ["guarantees", "lasts"]}
    assert len(scoreboard.guarantee_cards(race, view)) == len(scoreboard.repetition_results(race, view).sentences) == 1
    statuses = exports.scoreboard_table(race, DEFAULT_HOST.score(race, None))["robustness"].tolist()
    assert statuses[1:] == ["holds", "does not apply"]
