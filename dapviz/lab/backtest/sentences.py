"""A backtest's conclusions in words, the same on the page, on the command line and in the library."""

from dapviz.lab.backtest import significance, units
from dapviz.lab.backtest.forecast import DAY
from dapviz.lab.backtest.significance import FEWEST_WINDOWS, Timing
from dapviz.lab.backtest.trial import TIMER, Entrant, Trial
from dapviz.lab.backtest.windows import COMFORTABLE_WINDOWS
from dapviz.wording import counted

SLIGHT_SAVING = 0.02
FEW_BATCHES = 4
# A trade is worth naming if it takes a third off the 99th percentile for at most a tenth more cost.
SHORTER_TAIL, DEARER = 2 / 3, 1.1


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < abs(share) < 0.0005 else f"{abs(share):.1%}"


def _time(trial: Trial, steps: float) -> str:
    return units.steps_text(steps, trial.windows.traffic.step_seconds)


def _named(rule: Entrant) -> str:
    if rule is TIMER:
        return "the timer"
    return f"{rule.algorithm.label} with nothing predicted" if rule.is_second_entry else rule.label


def _timer_settings(trial: Trial) -> str:
    count, timeout = trial.timer
    if count <= trial.windows.traffic.counts.min():
        return "acks every request at once"
    return f"acks at {counted(count, 'request')} or after {_time(trial, timeout)}"


def on_plain_rules(trial: Trial) -> str:
    best, *others = trial.ranked(is_predicted=False)
    ratio = trial.ranking["ratio"]
    above = "as little as" if ratio[best.name] < 1 + 1e-9 else f"{_percent(ratio[best.name] - 1)} more than"
    name = f"a timer that {_timer_settings(trial)}" if best is TIMER else best.algorithm.label
    said = [f"With no prediction, the best rule is {name}: it costs {above} OPT."]
    if not significance.saving(trial.ratios[best.name], trial.ratios[others[0].name], 1 + len(others)).is_clear:
        said.append(f"It is not clearly ahead of {_named(others[0])}.")
    if TIMER in others:
        extra = ratio[TIMER.name] / ratio[best.name] - 1
        costs = "the same as" if extra < 1e-9 else f"{_percent(extra)} more than"
        said.append(f"A timer that {_timer_settings(trial)} costs {costs} {best.algorithm.name}.")
    return " ".join(said)


def on_prediction(trial: Trial, timing: Timing, helps: bool, has_tried_mean: bool) -> str:
    if len(trial.ratios) < FEWEST_WINDOWS:
        windows = counted(len(trial.ratios), "window")
        return f"It is too early to say: {windows} cannot tell a saving from chance, so choose shorter ones."
    return _on_gain(trial, timing, helps, has_tried_mean) + _on_daily_rhythm(trial)


def _on_daily_rhythm(trial: Trial) -> str:
    """A prediction is shuffled only within its window, so the time of day is the same with and without."""
    length, step_seconds = trial.windows.length, trial.windows.traffic.step_seconds
    if not step_seconds or length >= round(DAY / step_seconds):
        return ""
    return f" Windows of {_time(trial, length)} are too short to see a daily rhythm."


def _on_gain(trial: Trial, timing: Timing, helps: bool, has_tried_mean: bool) -> str:
    windows = counted(len(trial.ratios), "window")
    contender, rival = trial.ranked(is_predicted=True)[0], trial.ranked(is_predicted=False)[0]
    best, plain = contender.label, "without" if rival.algorithm is contender.algorithm else _named(rival)
    share, margin = timing.over_plain
    saves = f"over {windows}, {best} costs {_percent(share)} less with it than {plain}, give or take {margin:.1%}"
    if helps:
        opening = "A prediction helps, but only a little" if share < SLIGHT_SAVING else "A prediction helps"
        shuffled = f"It also costs {_percent(timing.over_shuffled)} less than with the prediction shuffled in time"
        return f"{opening}: {saves}. {shuffled}, so the gain comes from knowing when requests arrive."
    unused = _on_unused_schedule(trial, timing, has_tried_mean)
    is_few = len(trial.ratios) < COMFORTABLE_WINDOWS - 1
    if timing.over_plain.is_clear:
        reason = "More windows would tell." if is_few else "Knowing how busy the traffic is may be all that it needs."
        return (
            f"Knowing when requests arrive shows no clear gain: {saves}, but it does not clearly beat itself with the "
            f"prediction shuffled in time. {reason}"
        )
    if share > 1e-9:
        chance = "That may be chance, and more windows would tell." if is_few else "That may be chance."
        return f"A prediction shows no clear gain: {saves}. {chance}{unused}"
    costs = "the same as" if share > -1e-9 else f"{_percent(share)} more than"
    return (
        f"A prediction does not help here: over {windows}, even the best rule that uses one, {best}, costs {costs} "
        f"{'it does without' if rival.algorithm is contender.algorithm else plain}.{unused}"
    )


def _on_unused_schedule(trial: Trial, timing: Timing, has_tried_mean: bool) -> str:
    """So that nobody takes "no gain" for "no schedule"."""
    if not timing.beats_shuffled:
        return ""
    hint = ""
    if has_tried_mean:
        hint = ", but the mean of earlier periods shows no clear gain either"
    elif trial.windows.method == "previous":
        hint = ", and the mean of earlier periods may say more"
    return f" The prediction does say something about when requests come{hint}."


def on_trade(trial: Trial, chosen: Entrant) -> str | None:
    """A rule that costs little more than the chosen one and has a much shorter tail: the timer, if that is one."""
    ratio, tail = trial.ranking["ratio"], trial.service[chosen.name].p99_wait
    kinder = [
        rule
        for rule in trial.ranked(is_predicted=False)
        if trial.service[rule.name].p99_wait <= min(SHORTER_TAIL * tail, tail - 2)  # one step is within the rounding
        and ratio[rule.name] <= DEARER * ratio[chosen.name]
    ]
    if not kinder:
        return None
    other = TIMER if TIMER in kinder else kinder[0]
    name = f"A timer that {_timer_settings(trial)}" if other is TIMER else f"The rule {_named(other)}"
    return (
        f"There is a trade: under {_named(chosen)}, the slowest 1% of requests wait {_time(trial, tail)} or more. "
        f"{name} brings that down to {_time(trial, trial.service[other.name].p99_wait)}, and costs "
        f"{_percent(ratio[other.name] / ratio[chosen.name] - 1)} more."
    )


def on_windows(trial: Trial) -> str:
    windows = trial.windows
    length, period = _time(trial, windows.length), _time(trial, windows.period)
    if windows.period == windows.length:
        source = "the window before it" if windows.method == "previous" else "the mean of all before it"
    elif windows.method == "previous":
        source = f"the same time {period} earlier"
    else:
        source = f"the mean of the same time in all earlier periods of {period}"
    tested = f"The test ran on {counted(len(windows.starts), 'window')} of {length}"
    if windows.is_sample:
        tested += f", spread over the {windows.available:,} that have requests"
    said = f"{tested}, each predicted from {source}."
    if trial.batches < FEW_BATCHES and windows.length < 10 * trial.parameters.d:  # and not just for want of requests
        said += (
            f" OPT sends only {trial.batches:.1f} acks in an average window, so the ack that closes each blurs the "
            "comparison: longer windows would tell more."
        )
    return said


def on_cost(trial: Trial) -> str:
    traffic = trial.windows.traffic
    step = f"It used steps of {_time(trial, 1)}. " if traffic.width else ""
    said = step + units.meaning_of_d(trial.parameters.d, traffic)
    if units.batch_steps(traffic, trial.parameters.d) < units.FEWEST_STEPS_TO_A_BATCH:
        said += " So nearly every step is worth an ack of its own, and the rules can hardly differ."
    return said
