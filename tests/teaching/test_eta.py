"""How η is taught: its table, the saving that hides an error, the two properties, and worked solutions."""

import json
import re

import numpy as np
import pytest

import dapviz
from dapviz.charts import lesson as pictures
from dapviz.charts.diagrams import eta_table as table_diagram
from dapviz.charts.diagrams import hidden_error
from dapviz.content import error_measures, practice_pictures
from dapviz.core import error
from dapviz.core.scenario import Scenario
from dapviz.teaching import corrections
from dapviz.teaching.examples import HALF_A_REQUEST, HIDDEN_BURST, MISLEADING, WELCOME
from dapviz.teaching.lesson import SCREENS, keys
from dapviz.teaching.workings import eta_table
from dapviz.teaching.workings.tables import backtrack
from tests.instances import instances


def scenarios(count, steps):
    return [Scenario.of(arrivals, prediction, d=d) for arrivals, prediction, d, _ in instances(count, steps)]


def eta_of(scenario):
    return error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)


def test_the_table_finds_eta_and_its_very_cuts_and_each_entry_is_eta_of_the_steps_so_far():
    cases = [case for case in scenarios(200, 14) if eta_of(case).defined]
    for case in cases:
        best, d = eta_of(case), case.parameters.d
        table = eta_table.fill(*error.envelope(case.arrivals, case.prediction), d, best)
        starts = [table[table[end].winner.first].step for end in backtrack(table, len(table) - 1)]
        assert sorted(starts)[1:] == best.edges[1:-1].tolist()
        for column in table:
            so_far = dapviz.eta(case.arrivals[: column.step + 1], case.prediction[: column.step + 1], d)
            assert column.winner.is_legal == so_far.defined
            assert not so_far.defined or column.winner.total == pytest.approx(so_far.value)
    assert sum(len(eta_of(case).taus) > 1 for case in cases) > 20


def test_of_a_long_input_the_table_takes_whole_intervals_from_the_chosen_one_and_says_so():
    arrivals = dapviz.sample("poisson", 400)
    case = Scenario.of(arrivals, dapviz.perturb(arrivals), d=10)
    best = eta_of(case)
    start, stop = eta_table.excerpt(case.arrivals, case.prediction, best, 200)
    inside = (start <= best.edges[:-1]) & (best.edges[1:] <= stop)
    frames = json.loads(json.dumps(table_diagram.of_scenario(case, best, 200).as_data(), allow_nan=False))["frames"]
    assert start <= 200 < stop and all(f"only steps {start} to {stop - 1} of" in frame["value"] for frame in frames)
    in_excerpt = f"{best.taus[inside].sum():.2f}"
    assert any(f"{in_excerpt}, is η of this excerpt only." in frame["words"] for frame in frames)
    assert frames[-1]["words"].endswith(
        f"**{in_excerpt}** in this excerpt. For the whole input, **η = {best.value:.2f}**."
    )
    assert not any(frame.value for frame in table_diagram.of_scenario(WELCOME, eta_of(WELCOME)).frames)


def test_the_saving_that_hides_the_error_is_the_one_that_the_optima_show():
    high, low = (dapviz.opt(series, 10) for series in error.envelope(HIDDEN_BURST.arrivals, HIDDEN_BURST.prediction))
    _, uncut, luck, _, perfect = (frame.words for frame in hidden_error.of_scenario(HIDDEN_BURST).frames)
    assert high.ack_cost - low.ack_cost == 1 and f"ends {low.delay_cost - high.delay_cost:.2f} of the waiting" in uncut
    assert f"saving, {(low.acks[0] - high.acks[0]) / 10:.2f} is the waiting of the request at step 0" in luck
    assert "the sum is **0.00**" in perfect


def test_a_rule_that_switches_at_the_early_error_is_greedy_and_pays_more_than_robust():
    case = SCREENS[keys.EARLY_SWITCH].scenario
    runs = {
        name: dapviz.run(name, case.arrivals, case.prediction, d=10, lam=0.2)
        for name in ("adaptive", "greedy", "robust")
    }
    assert min(runs["adaptive"].acks[0], runs["greedy"].acks[0]) >= 1
    switched = runs["robust"].trace.groupby("block")["switched"].max().tolist()
    assert switched[0] and not any(switched[1:]) and runs["greedy"].ratio > 1.9 > runs["robust"].ratio
    assert f"{runs['greedy'].ratio:.2f} times" in pictures.diagram(keys.EARLY_SWITCH).frames[2].words


def broken(case):
    cards = dict(zip(error_measures.MEASURES, error_measures.tested_cards(case), strict=True))
    return {
        (name, test.text.split(":")[0]) for name, card in cards.items() for test in card.tests if test.tone == "error"
    }


def test_just_two_of_the_eight_can_be_broken_and_the_second_only_with_fractions():
    assert broken(MISLEADING["gap"]) == {("gap", "Not monotone")}
    assert broken(HALF_A_REQUEST) == {("l1", "Not Lipschitz")}
    assert broken(HALF_A_REQUEST.changed(prediction=np.ceil(HALF_A_REQUEST.prediction))) == set()
    whole = [case.changed(arrivals=case.arrivals // 1, prediction=case.prediction // 1) for case in scenarios(150, 10)]
    assert set().union(*map(broken, whole)) == {("gap", "Not monotone")}


def test_the_named_correction_does_raise_the_measure_and_a_long_input_says_how_many_were_tried():
    case = MISLEADING["gap"]
    found = corrections.try_corrections(case)
    step, value = found.rises["gap"]
    after = dapviz.opt(corrections.corrected(case, step), 10).cost
    assert abs(after - dapviz.opt(case.arrivals, 10).cost) == pytest.approx(value) and value > found.values["gap"]
    assert "first 10 wrong" in error_measures.tested_cards(Scenario.of([1] * 3000, [2] * 3000, d=2))[0].tests[0].text


@pytest.mark.parametrize("seed", range(8))
def test_worked_solutions_work_their_way_to_the_answer(seed):
    stable, cutting = dapviz.exercise("stable", seed), dapviz.exercise("eta", seed)
    words = [frame.words for frame in practice_pictures.worked_diagram(stable).frames]
    added = []
    for step, waiting, wait, rate, saving in re.findall(
        r"Step (\d+).*?save (\d+) × (\d+) × (\S+) = \*\*(\S+)\*\*", "\n".join(words)
    ):
        assert int(waiting) * int(wait) * float(rate) == pytest.approx(float(saving))
        added += [int(step)] if float(saving) > 1 - stable.lam + 1e-9 else []
    assert added == stable.solution and sum("**add an ack**" in each for each in words) == len(added)
    words = " ".join(frame.words for frame in practice_pictures.worked_diagram(cutting).frames)
    assert sorted(map(int, re.findall(r"begins at step (\d+)\. So cut", words))) == cutting.solution


@pytest.mark.parametrize("seed", range(20))
def test_the_losses_that_feedback_names_add_up_to_the_whole_gap(seed):
    exercise = dapviz.exercise("opt", seed)
    for answer in ([], [seed % 11], list(range(12))):
        named = [float(loss) for loss in re.findall(r"loses (\d+\.\d+)", exercise.mark(answer).feedback)]
        gap = exercise.schedule(answer).cost - dapviz.opt(exercise.arrivals, exercise.d).cost
        assert sum(named) == pytest.approx(gap, abs=1e-6)


def test_a_frame_of_the_table_draws_the_acks_that_it_adds_up_and_says_why_a_candidate_is_not_legal():
    case = Scenario.of([1, 0, 2, 1], [0, 0, 2, 0], d=10)
    _, middle, last = table_diagram.of_scenario(case, eta_of(case)).frames[:3]
    assert [row["acks"] for row in middle.left[0]["rows"][1:]] == [[2], [2]]
    assert "is 1.20 (1 ack + 0.20 for waiting), and of the min series 1.00 (1 ack + 0.00" in middle.words
    remarks = {row["label"]: row["remark"] for row in last.right[0]["rows"]}
    assert not remarks["steps 0 to 3"] and "before it" in remarks["steps 2 to 3"] and "in it" in remarks["step 3"]
