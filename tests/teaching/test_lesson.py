"""Every number in the lesson's examples and questions, worked out."""

import numpy as np
import pytest

import dapviz
from dapviz.algorithms.adaptive import consistency_ratio, error_weight, robustness_ratio
from dapviz.algorithms.robust import robustness_form
from dapviz.charts import lesson as pictures
from dapviz.core import error, stability
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.lab.receiver import picture
from dapviz.sharing.lanes import fixed_lanes
from dapviz.teaching.lesson import SCREENS, recap
from dapviz.teaching.lesson.problem import REAL_RECEIVER
from dapviz.teaching.lesson.screen import Attempt
from dapviz.teaching.workings import alternating, thresholds
from dapviz.teaching.workings.price import round_of
from tests.naive import offline

SILENCE = [0] * 25
COSTS_TWO = [1, 0, 1, 0, 0, 0, 1]  # as one stable interval
HARMLESS = [5, 0, 0, 0, 5], [5, 0, 0, 1, 5]


def run(name, arrivals, prediction=(), **options):
    return dapviz.run(name, [*arrivals, *SILENCE], prediction, **{"d": 10, "lam": 0.2} | options)


def own(key, name, **changes):
    return Attempt(SCREENS[key].scenario.changed(**changes)).run(name)


def series(key):
    return SCREENS[key].scenario.arrivals, SCREENS[key].scenario.prediction


def cost(arrivals, *acks):
    return dapviz.cost(arrivals, acks, 10)


def opt(arrivals):
    return dapviz.opt(arrivals, 10).cost


def two(*values):
    return [f"{value + 1e-9:.2f}" for value in values]


def listed(counts):
    return ", ".join(f"{count:g}" for count in counts)


def envelope(*pair):
    return error.envelope(*(np.array(each, float) for each in pair))


def saving(prediction):
    return 1 - stability.whole_stability(np.array(prediction, float), 10.0)


def means(distribution):
    rows = dapviz.sweep(["greedy", "prudent"], distributions=distribution, rates=0.2, runs=20)
    return rows.groupby("algorithm")["ratio"].mean()


def budget_of(key):
    return own(key, "adaptive").trace["budget"][0]


def ends_either_way(arrivals, prediction):
    """At d = 1, η is half of OPT here. Does a perfect sequel make it small beside OPT?"""
    shares = [
        dapviz.eta(arrivals + sequel, prediction + sequel, 1).value / dapviz.opt(arrivals + sequel, 1).cost
        for sequel in ([], [1] * 998)
    ]
    return shares == pytest.approx([1 / 2, 1 / 1000])


# For each screen: what its example and its task must say, and the answer to its question.
WORKED = {
    9: lambda: ([f"at step {run('timer', [1, 1]).acks[0]}."], f"step {run('timer', [1, 1, 0, 0, 0, 1]).acks[-1]}"),
    1: lambda: (two(cost([2], 3), opt(series(1)[0])), *two(cost([1, 0, 0, 0, 2], 5))),
    2: lambda: (two(opt([1, 0, 0, 1]), 2 / opt([1, 0, 0, 1])), *two(opt([3, 0, 0, 0, 0, 1]))),
    3: lambda: ([f"acks at step {run('greedy', [3]).acks[0]}"], f"step {run('greedy', [4]).acks[0]}"),
    10: lambda: (
        [f"waits {run('greedy', [2]).acks[0]} steps in vain and pays {run('greedy', [2]).cost:g}"],
        f"{run('greedy', [20, 0] * 6).opt:g}",
    ),
    11: lambda: ([f"pays {run('blind', [2], [2]).cost:g}, where"], f"{own(4, 'blind').ratio:g}"),
    4: lambda: ([f"= {run('blind', [5], [0] * 20 + [5]).cost:g},"], *two(run("blind", [10], [0, 0, 0, 10]).cost)),
    47: lambda: (
        two(1 - dapviz.tau(*series(47), 10), 1 - dapviz.eta(*series(47), 10).value),
        *two(1 - (0.9 - 0.5)),
    ),
    48: lambda: (
        two(dapviz.eta(*series(48), 10).value, opt(series(48)[0][:2]), opt(series(48)[0])),
        "it is too early to tell" if ends_either_way([1, 1, 0], [1, 1, 1]) else "?",
    ),
    12: lambda: (two(cost([1], 9) - 1), " and ".join(two(cost([0, 0, 1], 9) - 1, cost([0] * 8 + [1], 9) - 1))),
    13: lambda: (list(map(listed, envelope([3, 0, 1], [1, 2, 1]))), listed(envelope([2, 0, 5], [3, 1, 1])[1])),
    14: lambda: (
        two(opt([2, 0, 0, 1]), dapviz.tau([1, 0, 0, 1], [2, 0, 0, 1], 10)),
        *two(dapviz.tau([1, 0, 1], [3, 0, 1], 10)),
    ),
    5: lambda: (
        two(*map(opt, series(5)), opt(series(5)[0][1:]), opt(series(5)[1][1:]), dapviz.eta(*series(5), 10).value),
        *two(max(0.3, 0.1, 0.8)),
    ),
    15: lambda: (
        two(dapviz.eta(*series(15), 10).value),
        str(np.count_nonzero(envelope([2, 0, 0, 2], [2, 0, 1, 2])[1])),
    ),
    6: lambda: (two(saving([2, 0, 0, 1])), "no" if saving([1, *[0] * 8, 1]) > 0.8 else "yes"),
    7: lambda: (two(budget_of(7), opt(series(7)[1])), *two(run("adaptive", [1], COSTS_TWO).trace["budget"][0])),
    17: lambda: (
        [
            f"{two(budget_of(17))[0]} is used up at step {own(17, 'adaptive').acks[0]}",
            f"saved {two(offline.saving(series(17)[0][:3], [2], 0, 10))[0]}",
        ],
        "greedy" if own(17, "adaptive").trace["phase"][5] == 2 else "the budget",
    ),
    25: lambda: (
        two(consistency_ratio(0.2) * 10 + error_weight(0.2) * 0.1),
        "it had an error" if 20 * consistency_ratio(0.2) < 40 else "nothing",
    ),
    24: lambda: (two(opt([3, 0, 1]), cost([3, 0, 1], 0, 2)), *two(opt([4, 0, 1, 0, 0, 2]))),
    30: lambda: (
        [
            *two(dapviz.eta(*series(30), 10).value, own(30, "blind").cost - opt(series(30)[0])),
            f"η is {two(dapviz.eta(*HARMLESS, 10).value)[0]}",
            "blind is optimal" if run("blind", *HARMLESS).ratio == 1 else "?",
        ],
        "there is no limit" if own(30, "blind", arrivals=[1, 600, 0, 0, 0, 1]).cost > 100 else "at most 1.00",
    ),
    18: lambda: (
        [
            f"acks at step {the_round().own_acks[0]}",
            *two(the_round().next_gains[0], the_round().spent, the_round().budget),
        ],
        *two(run("greedy", [2]).trace["next_gain"][3]),
    ),
    45: lambda: (
        [
            *two(opt(series(45)[1]), opt(envelope(*series(45))[0]), the_round().surprise),
            f"sent {the_round().early_acks} early",
            f"has {len(the_round().optimum_acks)} acks",
        ],
        f"at least {len(three_early_acks().optimum_acks)}",
    ),
    46: lambda: (
        two(*the_round().counted_delays, *the_round().optimum_shares),
        *two(least_with_one_more_ack([1, 0, 0, 0, 0, 0, 0, 7, 0], waiting=1.5, gain=0.8)),
    ),
    31: lambda: (
        two(len(the_round().optimum_acks) - 0.2 + the_round().surprise, the_round().opt_of_rest),
        "no" if opt([0.001]) > 1 - 0.2 + 0.1 else "yes, a few",
    ),
    32: lambda: (
        [
            f"at most {1 + the_round().surprise / 0.2:.3g} acks",
            *two(2 * the_round().surprise / 0.2, 4 * the_round().surprise / 0.2),
        ],
        f"at least {two(least_surprise(acks=5, lam=0.1))[0]}",
    ),
    44: lambda: (two(*100 * thresholds.level_chances(10)[[0, 1, -1]]), f"{more_acks_for(fewer_waiting=10):.3g} more"),
    23: lambda: (
        two(opt(series(23)[0]), 1.5 * opt(series(23)[0]) + error_weight(0.2) * dapviz.eta(*series(23), 10).value),
        "the acks added to the plan" if only_the_plan_explains_it() else "?",
    ),
    26: lambda: (
        two(*(paid for wait in (0, 10) for paid in (game(wait).rule.cost, opt(game(wait).arrivals)))),
        f"step {alternating.play_against([7, 0], 10.0).arrivals.nonzero()[0][1]}",
    ),
    27: lambda: (
        two(*(each.cost for each in alternating.play_against([5, 3, 8, 4, 7, 6], 10.0)[1:])),
        the_other_schedule(rule=100, odd=58),
    ),
    28: lambda: ([f"a ratio of {just_after(0.5):.3g}."], f"{just_after(0.25):.3g}"),
    29: lambda: (
        two(sum(0.01 * thresholds.ratios(run / 100, np.array([0.01]))[0] for run in range(100))),
        why_not_twice(),
    ),
    35: lambda: (
        ["the sixth ends the block" if own(35, "robust").trace["block"].tolist().index(1) == 5 * 3 + 1 else "?"],
        nearest(35, blocks_at(0.1, bursts=500)),
    ),
    36: lambda: (
        [
            f"gives {robustness_form(0.2).times_opt:g} times OPT, plus {robustness_form(0.2).plus:g}",
            robustness_form(0.01).words(),
        ],
        "there are fewer blocks to pay for" if blocks_at(0.1) < blocks_at(0.2) else "?",
    ),
    37: lambda: (
        [*two(10 * own(37, "pdla").trace["fraction"][0]), f"/10 = {two(own(37, 'pdla').trace['fraction'][0])[0]}"],
        " and ".join(two(0.7 + 0.25, 0.2 + 0.25)),
    ),
    38: lambda: (
        two(*(10 * run("pdla", [1], told, beta=0.5).trace["fraction"][0] for told in ([], [1]))),
        "it covers it slowly" if 10 < run("pdla", [1], beta=0.5).trace["coverage"].count() < 25 else "?",
    ),
    39: lambda: (two(*fractional_parts(own(39, "pdla"))), f"step {np.searchsorted([0.1, 0.3, 0.6], 0.4)}"),
    40: lambda: (
        [f"d is {dapviz.run('greedy', [1] + [0] * 50, d=40).acks[0]} with"],
        str(next(d for d in (2, 20, 200) if dapviz.cost([1], [2000 // 10], d) == dapviz.cost([1, 1], [0, 1], d))),
    ),
    41: lambda: (
        [
            "{} after one day, {} after 16, and still {} after 64".format(*(figure(41, at, 1) for at in (0, 4, 6))),
            f"greedy's is {figure(41, 0, 0)}",
        ],
        f"it would look {'better' if learned_ratio(on_day=0) < learned_ratio(on_day=1) else 'worse'} than it is",
    ),
    42: lambda: (
        ["caution can cost more" if is_too_cautious() else "?"],
        "greedy's" if own(42, "greedy", prediction=[9]).cost == own(42, "greedy").cost else "?",
    ),
    19: lambda: (
        [
            *(
                f"{consistency_ratio(lam):.3g} times OPT plus {only}{error_weight(lam):.3g}"
                for lam, only in ((0.1, ""), (0.5, "only "))
            ),
            f"OPT is {two(opt(series(19)[0]))[0]} and η is {two(dapviz.eta(*series(19), 10).value)[0]}",
        ],
        str(min((0.05, 0.2, 0.8), key=consistency_ratio)),
    ),
    20: lambda: (
        [f"pays {two(flooded().cost / 100)[0]} a step where OPT pays {two(flooded().opt / 100)[0]}"],
        "greedy" if run("adaptive", [1, 0, 0, 1, 10], [0, 0, 0, 22, 9, 0, 1], d=20, lam=0.1).ratio > 2 else "adaptive",
    ),
    8: lambda: (
        [
            *two(own(8, "adaptive").cost, own(8, "robust").cost),
            f"switches at step {own(8, 'robust').trace['switched'].idxmax()}",
            f"only {own(8, 'robust').trace['epsilon'][0]:.3f}",
        ],
        most_like_robust(),
    ),
    34: lambda: (
        [f"= {own(8, 'robust').trace['epsilon'][0]:.3f}"],
        "sooner" if own(8, "robust", lam=0.1).trace["epsilon"][0] < own(8, "robust").trace["epsilon"][0] else "later",
    ),
    21: lambda: ([f"at most {bound_of_prudent(100):g}"], f"{bound_of_prudent(50):g}"),
    22: lambda: (
        [
            "about {greedy:.1f} and prudent's {prudent:.2f}".format(**means("poisson")),
            "about {greedy:.1f} and {prudent:.1f}".format(**means("iterated_poisson")),
        ],
        max(TRAFFIC, key=saved_by_a_prediction),
    ),
}


def nearest(key, value):
    return min(SCREENS[key].question.options, key=lambda option: abs(float(option) - value))


def only_the_plan_explains_it():
    """With no error, and greedy never deciding, adaptive still passes 1+λ: its plan has an ack more than OPT."""
    close_call = [1, *[0] * 8, 1]
    found = run("adaptive", close_call, close_call)
    is_on_budget = all(found.trace["phase"][step] == 1 for step in found.acks)
    has_added = len(dapviz.stable_solution(close_call, 10, 0.2).acks) > len(dapviz.opt(close_call, 10).acks)
    return is_on_budget and has_added and 1.2 < found.ratio <= consistency_ratio(0.2)


def why_not_twice():
    """An adversary who knew the threshold would get 2 or more, whichever it was. One who must guess gets less."""
    knowing = min(just_after(threshold) for threshold in np.linspace(0.01, 1, 100))
    guessing = thresholds.mean_ratios(np.e, np.linspace(0.01, 2, 200)).max()
    return "it does not know the threshold" if guessing < 2 <= knowing + 1e-6 else "?"


def learned_ratio(on_day):
    days = [dapviz.sample("iterated_poisson", 300, seed=seed) for seed in (0, 1)]
    return run("blind", days[on_day], days[0]).ratio


def random_bursts(seed):
    return 5 * (np.random.default_rng(seed).random(300) < 1 / 15)


# Two days of each kind.
TRAFFIC = {
    "on a steady stream": ([1] * 300, [1] * 300),
    "on bursts that come on schedule": ([5, *[0] * 14] * 20, [5, *[0] * 14] * 20),
    "on bursts that come at random": (random_bursts(0), random_bursts(1)),
}


def saved_by_a_prediction(kind):
    yesterday, today = TRAFFIC[kind]
    return run("greedy", today).ratio - run("prudent", today, yesterday).ratio


def least_surprise(acks, lam):
    """Each further ack costs 1, and saves no more than it does in an interval that is only just stable."""
    barely_stable = [1 - lam, *[0] * 9, 1]
    assert stability.whole_stability(np.array(barely_stable), 10.0) == pytest.approx(lam)
    return (acks - 1) * (cost(barely_stable, 0, 10) - cost(barely_stable, 10))


def more_acks_for(fewer_waiting):
    """From the level chances themselves: how the acks grow from step to step, beside how the waiting runs thin out."""
    acking = thresholds.level_chances(10)
    waiting = 1 - np.cumsum(acking)
    (rate,) = set(np.round(np.diff(acking) / -np.diff(waiting), 9))
    return rate * fewer_waiting


def the_other_schedule(rule, odd):
    played = alternating.play_against([500, 300, 800, 400, 700, 600] * 5, 1000.0)
    rule_cost, *schedules = (each.cost for each in played[1:])
    return nearest(27, rule * sum(schedules) / rule_cost - odd)


def three_early_acks():
    """The budget of 3.24 has room for three acks, and no fourth."""
    found = round_of(Scenario.of([11, 11, 11, 0, 0, 0, 0, 0, 9], [1, 0, 0, 0, 1, 0, 2, 1, 1], d=10, lam=0.2), 0)
    assert found.early_acks == 3 and found.overspends
    return found


def least_with_one_more_ack(batch, waiting, gain):
    last = len(batch) - 1
    saved = max(offline.saving(batch, [last], step, 10) for step in range(last))
    assert (cost(batch, last) - 1, saved) == pytest.approx((waiting, gain))
    return 1 + waiting - saved


def blocks_at(lam, bursts=50):
    """Each burst costs OPT 1."""
    return run("robust", [4, 0, 0] * bursts, [4, 0, 0] * bursts, lam=lam).trace["block"].max()


def flooded():
    return dapviz.run("adaptive", [1] * 100, [100] * 100, d=10, lam=0.2)


def bound_of_prudent(bursts):
    return dapviz.compare([20] * bursts, [], "prudent", d=10)["robustness_bound"][1]


def the_round():
    return round_of(SCREENS[18].scenario, 0)


def fractional_parts(run):
    fractions = run.trace["fraction"].sum()
    return fractions, run.fractional_cost - fractions, run.fractional_cost


def is_too_cautious():
    steady = np.random.default_rng(0).poisson(1, 1000)
    return dapviz.run("patient", steady, steady, d=100, lam=0.58).cost > dapviz.run("greedy", steady, d=100).cost


def game(wait):
    return alternating.play_against([wait] * 8, 10.0)


def just_after(threshold):
    return thresholds.ratios(threshold, np.array([threshold + 1e-9]))[0]


def figure(key, frame, bar):
    return pictures.diagram(key).frames[frame].right[0]["rows"][bar]["figure"].removeprefix("ratio ")


def most_like_robust():
    paid = {name: run(name, [3, *[0] * 9] * 20, [*[0] * 9, 3] * 20).cost for name in ("robust", "blind", "greedy")}
    robust, paid["OPT"] = paid.pop("robust"), 20
    return min(paid, key=lambda name: abs(paid[name] - robust)) + "'s"


def on(screens):
    return pytest.mark.parametrize("screen", list(screens), ids=lambda screen: screen.title)


@on(SCREENS.values())
def test_the_numbers_are_right(screen):
    said, answer = WORKED[screen.key]()
    assert [words for words in said if words not in f"{screen.example} {screen.task.words} {screen.task.moral}"] == []
    assert screen.question.answer == answer and answer in screen.question.options


def test_the_picture_of_tau_opens_on_its_example():
    screen = SCREENS[14]
    band = pictures.picture(screen, Attempt(screen.scenario)).rows[-1]
    assert f"So {band['label']}." in screen.example


def test_the_recap_and_the_recording_have_the_right_figures():
    bound = f"{consistency_ratio(0.2):.3g} × OPT + {error_weight(0.2):.3g} × η or {robustness_ratio(0.2):g} × OPT"
    assert recap.ALGORITHMS["adaptive"][1].startswith(bound)
    assert recap.ALGORITHMS["robust"][1].startswith("{0:g} × OPT + {2:g}".format(*robustness_form(0.2)))
    saved = picture.example()
    real = running.run(fixed_lanes(saved)[0], saved.scenario).costs
    figures = [f"{saved.scenario.arrivals.sum():g} packets", f"{real.ack_cost:g} acks", *two(real.cost, real.opt)]
    assert all(figure in REAL_RECEIVER for figure in figures)
