"""A backtest's conclusions in words, shared by the page, the command line and the library.

A *plain* rule is a rule that is given no prediction.
"""

import numpy as np

from dapviz.lab.backtest import significance, units
from dapviz.lab.backtest.forecast import DAY_SECONDS
from dapviz.lab.backtest.significance import PredictionGain
from dapviz.lab.backtest.trial import TIMER, Rule, Trial
from dapviz.lab.backtest.windows import ADEQUATE_WINDOW_COUNT
from dapviz.wording import format_count

NO_BEST_RULE = (
    "No rule can be named as the best: at this cost of an ack, the windows are too short to compare the rules."
)
SLIGHT_SAVING = 0.02
# A trade is worth mentioning if it takes a third off the 99th percentile wait for at most a tenth more cost.
TRADE_MAX_WAIT_FACTOR = 2 / 3
TRADE_MAX_COST_FACTOR = 1.1


def _format_percent(share: float) -> str:
    return "under 0.1%" if 0 < abs(share) < 0.0005 else f"{abs(share):.1%}"


def _format_time(trial: Trial, steps: float) -> str:
    return units.format_steps(steps, trial.windows.traffic.step_seconds)


def _name_in_sentence(rule: Rule) -> str:
    if rule is TIMER:
        return "the timer"
    return f"{rule.algorithm.label} with nothing predicted" if rule.is_prediction_withheld else rule.label


def _describe_timer(trial: Trial) -> str:
    """Return the words that follow "a timer that", such as "acks at 5 requests or after 20 ms", for the tuned timer."""
    count, timeout = trial.timer
    step_counts = trial.windows.traffic.counts  # Only the steps that have requests.
    if count <= step_counts.min():
        # The requests of one step share an ack, so this is an ack for each request only where steps hold just one.
        return "acks every request at once" if np.median(step_counts) <= 1 else "acks in every step that has requests"
    return f"acks at {format_count(count, 'request')} or after {_format_time(trial, timeout)}"


def describe_best_plain_rule(trial: Trial) -> str:
    """Say which rule without a prediction is best, whether its lead is clear, and how the timer compares with it."""
    best, *others = trial.ranked(is_predicted=False)
    ratios = trial.ranking["ratio"]
    name = f"a timer that {_describe_timer(trial)}" if best is TIMER else best.algorithm.label
    is_optimal = ratios[best.name] < 1 + 1e-9
    versus_opt = "as little as" if is_optimal else f"{_format_percent(ratios[best.name] - 1)} more than"
    sentences = [f"With no prediction, the best rule is {name}: it costs {versus_opt} OPT."]

    runner_up = others[0]
    lead = significance.estimate_saving(
        trial.ratios[best.name], trial.ratios[runner_up.name], candidates=1 + len(others)
    )
    if not lead.is_clear:
        sentences.append(f"It is not clearly ahead of {_name_in_sentence(runner_up)}.")
    if TIMER in others:
        extra_cost = ratios[TIMER.name] / ratios[best.name] - 1
        versus_best = "the same as" if extra_cost < 1e-9 else f"{_format_percent(extra_cost)} more than"
        sentences.append(f"A timer that {_describe_timer(trial)} costs {versus_best} {best.algorithm.name}.")
    return " ".join(sentences)


def describe_short_windows(trial: Trial) -> str:
    """Say that there is no verdict because each window holds too few batches."""
    acks = format_count(round(trial.batches, 1), "ack")
    return (
        f"It is too early to say: OPT sends only {acks} in an average window, so the ack that must close each window "
        "decides the comparison. Try longer windows, a longer record or a lower cost of an ack."
    )


def describe_few_windows(trial: Trial) -> str:
    """Say that there is no verdict because there are too few windows."""
    windows = format_count(len(trial.ratios), "window")
    return f"It is too early to say: {windows} cannot tell a saving from chance, so choose shorter ones."


def describe_window_ends(trial: Trial, saving: float, penalty: float) -> str:
    """Say that there is no verdict, because the forced ack at the end of each window explains the prediction's gain.

    `saving` is the fraction of the cost that the prediction saves, and `penalty` is the fraction that a rule without a
    prediction loses by not seeing the ends coming.
    """
    best, best_plain = trial.ranked(is_predicted=True)[0], trial.ranked(is_predicted=False)[0]
    return (
        f"It is too early to say: with the prediction, {best.label} costs {_format_percent(saving)} less than "
        f"{_name_in_sentence(best_plain)}, but a rule with no prediction loses {_format_percent(penalty)} just because "
        "it cannot see the end of each window coming. Try longer windows, or a longer record."
    )


def describe_prediction(trial: Trial, gain: PredictionGain, has_tried_mean: bool) -> str:
    """Say whether a prediction helps, for a trial whose windows are fit to show it."""
    return _describe_gain(trial, gain, has_tried_mean) + _daily_rhythm_caveat(trial)


def _daily_rhythm_caveat(trial: Trial) -> str:
    """Return a caveat if the windows are shorter than a day, and otherwise an empty string.

    A prediction is shuffled only within its window, so such a test cannot credit it with knowing the time of day.
    """
    length, step_seconds = trial.windows.length, trial.windows.traffic.step_seconds
    if not step_seconds or length >= round(DAY_SECONDS / step_seconds):
        return ""
    return f" Windows of {_format_time(trial, length)} are too short to see a daily rhythm."


def _describe_gain(trial: Trial, gain: PredictionGain, has_tried_mean: bool) -> str:
    """Say whether the best rule that uses the prediction beats the best rule that does not (the *plain* rule).

    A prediction helps only if the saving exceeds its margin of error, and the rule also beats itself with the
    prediction shuffled in time. The other sentences cover a saving that fails the second test, a saving that fails the
    first, and no saving at all.
    """
    windows = format_count(len(trial.ratios), "window")
    best, best_plain = trial.ranked(is_predicted=True)[0], trial.ranked(is_predicted=False)[0]
    is_same_algorithm = best_plain.algorithm is best.algorithm
    rival = "without" if is_same_algorithm else _name_in_sentence(best_plain)
    share, margin = gain.over_plain
    saving = (
        f"over {windows}, {best.label} costs {_format_percent(share)} less with it than {rival}, "
        f"give or take {margin:.1%}"
    )
    if gain.is_significant:
        opening = "A prediction helps, but only a little" if share < SLIGHT_SAVING else "A prediction helps"
        return (
            f"{opening}: {saving}. It also costs {_format_percent(gain.over_shuffled)} less than with the prediction "
            "shuffled in time, so the gain comes from knowing when requests arrive."
        )

    has_few_windows = len(trial.ratios) < ADEQUATE_WINDOW_COUNT - 1  # The record's first window is never tested.
    if gain.over_plain.is_clear:  # The saving is real, but the rule does not beat its shuffled runs.
        if has_few_windows:
            explanation = "More windows would tell."
        else:
            explanation = "Knowing how busy the traffic is may be all that it needs."
        return (
            f"Knowing when requests arrive shows no clear gain: {saving}, but it does not clearly beat itself with the "
            f"prediction shuffled in time. {explanation}"
        )
    schedule_remark = _schedule_remark(trial, gain, has_tried_mean)
    if share > 1e-9:  # There is a saving, but it is within its margin of error.
        chance = "That may be chance, and more windows would tell." if has_few_windows else "That may be chance."
        return f"A prediction shows no clear gain: {saving}. {chance}{schedule_remark}"
    comparison = "the same as" if share > -1e-9 else f"{_format_percent(share)} more than"
    return (
        f"A prediction does not help here: over {windows}, even the best rule that uses one, {best.label}, costs "
        f"{comparison} {'it does without' if is_same_algorithm else rival}.{schedule_remark}"
    )


def _schedule_remark(trial: Trial, gain: PredictionGain, has_tried_mean: bool) -> str:
    """Return a remark that the traffic does follow a schedule, for a verdict of "no gain", or else an empty string.

    The evidence for a schedule is that the prediction did better than the same prediction shuffled in time.
    """
    if not gain.beats_shuffled:
        return ""
    hint = ""
    if has_tried_mean:
        hint = ", but the mean of earlier periods shows no clear gain either"
    elif trial.windows.method == "previous":
        hint = ", and the mean of earlier periods may say more"
    return f" The prediction does say something about when requests come{hint}."


def describe_trade(trial: Trial, recommended: Rule) -> str | None:
    """Describe a rule without a prediction that costs little more than `recommended` and has far shorter waits.

    Waits are compared at their 99th percentile. The timer is preferred if several rules qualify. Return None if no rule
    does.
    """
    ratios = trial.ranking["ratio"]
    p99_wait = trial.service[recommended.name].p99_wait
    # The wait must also fall by at least two steps, because a difference of one step may be just rounding.
    max_wait = min(TRADE_MAX_WAIT_FACTOR * p99_wait, p99_wait - 2)
    max_ratio = TRADE_MAX_COST_FACTOR * ratios[recommended.name]
    alternatives = [
        rule
        for rule in trial.ranked(is_predicted=False)
        if trial.service[rule.name].p99_wait <= max_wait and ratios[rule.name] <= max_ratio
    ]
    if not alternatives:
        return None
    alternative = TIMER if TIMER in alternatives else alternatives[0]
    if alternative is TIMER:
        name = f"A timer that {_describe_timer(trial)}"
    else:
        name = f"The rule {_name_in_sentence(alternative)}"
    shorter_wait = trial.service[alternative.name].p99_wait
    extra_cost = ratios[alternative.name] / ratios[recommended.name] - 1
    return (
        f"There is a trade: under {_name_in_sentence(recommended)}, the slowest 1% of requests wait "
        f"{_format_time(trial, p99_wait)} or more. {name} brings that down to {_format_time(trial, shorter_wait)}, "
        f"and costs {_format_percent(extra_cost)} more."
    )


def describe_windows(trial: Trial) -> str:
    """Say which windows were tested, and what each was predicted from."""
    windows = trial.windows
    length, period = _format_time(trial, windows.length), _format_time(trial, windows.period)
    if windows.period == windows.length:
        source = "the window before it" if windows.method == "previous" else "the mean of all before it"
    elif windows.method == "previous":
        source = f"the same time {period} earlier"
    else:
        source = f"the mean of the same time in all earlier periods of {period}"
    tested = f"The test ran on {format_count(len(windows.starts), 'window')} of {length}"
    if windows.is_sample:
        tested += f", spread over the {windows.available:,} that have requests"
    return f"{tested}, each predicted from {source}."


def describe_parameters(trial: Trial) -> str:
    """Say which values of the algorithms' shared parameters were used."""
    parameters = trial.parameters
    return (
        f"The rules ran with λ = {parameters.lam:g}, β = {parameters.beta:g}, the {parameters.fallback} fallback and "
        f"seed {parameters.seed}."
    )


def describe_cost(trial: Trial) -> str:
    """Say how long a step is and what an ack is worth, with a warning if the rules can hardly differ at that cost."""
    traffic, d = trial.windows.traffic, trial.parameters.d
    sentences = [f"It used steps of {_format_time(trial, 1)}."] if traffic.width else []
    sentences.append(units.explain_d(d, traffic))
    if units.typical_batch_steps(traffic, d) < units.MIN_BATCH_STEPS:
        sentences.append("So nearly every step is worth an ack of its own, and the rules can hardly differ.")
    return " ".join(sentences)
