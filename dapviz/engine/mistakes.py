"""Finding a run's largest mistake, and testing whether an error in the prediction caused it.

A cause is reported only if the data shows it twice over. The prediction must have that kind of error near the mistake,
and running the algorithm again with that error corrected must remove at least half of the loss.
"""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import TOLERANCE
from dapviz.core.cost_to_go import losses
from dapviz.core.workloads import MAX_SHIFT
from dapviz.engine import running
from dapviz.engine.running import Run


class Cause(Enum):
    NONE_CAME = auto()  # requests were predicted for the steps in which the algorithm waited, and none arrived
    FEWER_CAME = auto()
    MORE_CAME = auto()
    WRONG_TIMES = auto()  # the prediction has the right requests, but at other steps


class Mistake(NamedTuple):
    """One ack that came too early, or consecutive steps in which the algorithm waited although an ack was better."""

    steps: range
    is_early: bool
    lost: float  # in acks
    cause: Cause | None = None
    cause_step: int | None = None  # the step at which the responsible error is largest


def largest_mistake(run: Run, *, of_main_kind: bool = False) -> Mistake | None:
    """Return the mistake that lost the most, with its cause if one can be shown. Return None for optimal acks.

    A cause is an error in the prediction. It counts as shown if a rerun with that error corrected saves at least half
    of what the mistake lost.

    With `of_main_kind`, consider only the early acks or only the waits, whichever lost more in total.
    """
    lost = _losses_of(run)
    candidates = list(_mistakes(lost, run))
    if of_main_kind:
        is_mainly_early = lost[run.ack_steps].sum() > lost.sum() / 2
        candidates = [mistake for mistake in candidates if mistake.is_early == is_mainly_early]
    # Rounding keeps floating-point noise from deciding between equal losses.
    mistake = max(candidates, key=lambda mistake: round(mistake.lost, 9), default=None)
    if mistake is None:
        return None
    batches = _surrounding_batches(mistake, run)  # the steps over which the run and a rerun are compared
    for cause, corrected, step in _possible_causes(mistake, batches, run):
        rerun = running.run(run.algorithm, run.scenario.changed(prediction=corrected), run.opt, run.overrides)
        saving = lost[batches].sum() - _losses_of(rerun)[batches].sum()
        if saving >= mistake.lost / 2:
            return mistake._replace(cause=cause, cause_step=step)
    return mistake


def _losses_of(run: Run) -> Counts:
    return losses(run.scenario.arrivals, run, run.scenario.parameters.d).lost


def _mistakes(lost: Counts, run: Run) -> Iterator[Mistake]:
    """Group the steps that lost something: each ack is a mistake by itself, and consecutive waits are one mistake."""
    is_ack = np.isin(np.arange(len(lost)), run.ack_steps)
    for step in np.flatnonzero(is_ack & (lost > 0)).tolist():
        yield Mistake(range(step, step + 1), True, float(lost[step]))
    is_losing_wait = (lost > 0) & ~is_ack
    # The flag changes at the start and at the end of each stretch of losing waits, so the boundaries come in pairs.
    boundaries = np.flatnonzero(np.diff(is_losing_wait, prepend=False, append=False))
    for start, stop in boundaries.reshape(-1, 2).tolist():
        yield Mistake(range(start, stop), False, float(lost[start:stop].sum()))


def _surrounding_batches(mistake: Mistake, run: Run) -> slice:
    """Return the steps from after the ack before the mistake, up to and including the ack after the mistake.

    The last batch reaches to the end of the prediction, which can be longer than the arrivals.
    """
    earlier_acks = run.ack_steps[run.ack_steps < mistake.steps.start]
    later_acks = run.ack_steps[run.ack_steps > mistake.steps.start]
    start = int(earlier_acks[-1]) + 1 if len(earlier_acks) else 0
    ends_in_last_batch = len(later_acks) <= 1  # The ack after the mistake, if any, is the run's last.
    stop = run.scenario.steps if ends_in_last_batch else int(later_acks[0]) + 1
    return slice(start, stop)


def _is_only_mistimed(arrivals: Counts, prediction: Counts) -> bool:
    """Return whether the prediction has the same total as the arrivals, or is a shifted copy of the arrivals."""
    if abs(arrivals.sum() - prediction.sum()) < TOLERANCE:
        return True
    shifts = range(1, min(MAX_SHIFT + 1, len(arrivals) // 2))  # Over half of the steps remain to be compared.
    for earlier, later in ((arrivals, prediction), (prediction, arrivals)):  # The prediction may be late or early.
        for shift in shifts:
            shifted_back = later[shift:]
            if shifted_back.any() and np.array_equal(earlier[:-shift], shifted_back):
                return True
    return False


def _possible_causes(mistake: Mistake, batches: slice, run: Run) -> Iterator[tuple[Cause, Counts, int]]:
    """Yield each error in the prediction that may have caused the mistake, looking at the steps in `batches`.

    The prediction may have had the wrong times, too many requests or too few. Each item holds the kind of error, the
    prediction with that error corrected, and the step at which the error is largest.
    """
    arrivals = fit_to_length(run.scenario.arrivals, run.scenario.steps)
    prediction = fit_to_length(run.scenario.prediction, run.scenario.steps)
    surplus = prediction - arrivals
    if not prediction.any():
        return
    # Each candidate is a cause, the steps to correct, and the error to subtract from the prediction there.
    if _is_only_mistimed(arrivals, prediction):
        candidates = [(Cause.WRONG_TIMES, batches, surplus)]
    else:
        after_first_step = mistake.steps.start + 1
        if mistake.is_early:  # The algorithm may have acked because it expected more requests up to the ack.
            expected_steps = slice(batches.start, after_first_step)
        else:  # The algorithm may have waited because it expected more requests later.
            expected_steps = slice(after_first_step, batches.stop)
        waited_for_nothing = not mistake.is_early and not arrivals[expected_steps].any()
        overestimate, underestimate = np.maximum(surplus, 0), np.minimum(surplus, 0)
        candidates = [
            (Cause.NONE_CAME if waited_for_nothing else Cause.FEWER_CAME, expected_steps, overestimate),
            (Cause.MORE_CAME, batches, underestimate),
        ]
    for cause, steps, error in candidates:
        sizes = np.abs(error[steps])
        if sizes.any():
            corrected = prediction.copy()
            corrected[steps] -= error[steps]
            last_of_largest = steps.start + int(np.flatnonzero(sizes == sizes.max())[-1])
            yield cause, np.maximum(corrected, 0), last_of_largest
