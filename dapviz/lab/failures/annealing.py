"""The step-by-step search for a short worst case: simulated annealing from random starts."""

import math
from functools import lru_cache
from itertools import islice
from random import Random

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures import shrinking
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.mutation import Case, Mutator, slower_variants
from dapviz.refusal import Refusal

DEFAULT_EVALUATIONS = 200_000
DEFAULT_MAX_STEPS = 24
LONGEST_CASE = 1_000
TRIALS_PER_START = 2_000
EXPLORING_FRACTION = 0.8  # of the trials. The remaining trials restart from the best case
TRIALS_PER_SLOWER_VARIANT = 20  # after annealing, one slower variant is tried for this many trials
START_TEMPERATURE, END_TEMPERATURE = 0.15, 0.005
APPROXIMATE_COPIES = 40  # of a repeated case, while annealing. Promising cases are then evaluated on all copies
EVALUATIONS_PER_EXPECTATION = 10  # an expected cost takes a run for each piece of the random draw's range
TRIALS_PER_PROGRESS_REPORT = 100
# For estimates of the work: the usual length of a case, the usual number of exact evaluations (of promising cases and
# while shrinking), and the work of one mutation in the units of `effort`.
USUAL_STEPS, USUAL_EXACT_EVALUATIONS, WORK_PER_MUTATION = 20, 300, 600


def _to_series(case: Case) -> tuple[Counts, Counts]:
    arrivals, prediction = zip(*case, strict=True)
    return np.array(arrivals, dtype=float), np.array(prediction, dtype=float)


def _to_case(scenario: Scenario) -> Case:
    """Pair the arrivals and the prediction step by step. Raise Refusal if the scenario is empty or too long."""
    if not 0 < scenario.steps <= LONGEST_CASE:
        raise Refusal(f"the search can start from 1 to {LONGEST_CASE:,} steps, not {scenario.steps:,}")
    arrivals, prediction = (
        fit_to_length(scenario.arrivals, scenario.steps),
        fit_to_length(scenario.prediction, scenario.steps),
    )
    return tuple(zip(arrivals.tolist(), prediction.tolist(), strict=True))


def _trial_count(aim: Aim, parameters: Parameters, evaluations: int) -> int:
    """Return how many cases a budget of `evaluations` pays for."""
    return math.ceil(evaluations / EVALUATIONS_PER_EXPECTATION) if aim.takes_expectation(parameters) else evaluations


def estimate_work(aim: Aim, parameters: Parameters, evaluations: int) -> float:
    """Estimate the work of a search with a budget of `evaluations`, where one compiled step is one unit.

    Every trial is scored on a cheap approximation of the objective `aim`, and a few hundred are also scored exactly.
    """
    approximate_aim = aim.with_copies_at_most(APPROXIMATE_COPIES)
    work_per_trial = WORK_PER_MUTATION + approximate_aim.estimate_work(USUAL_STEPS, parameters)
    exact_work = USUAL_EXACT_EVALUATIONS * aim.estimate_work(USUAL_STEPS, parameters)
    return _trial_count(aim, parameters, evaluations) * work_per_trial + exact_work


def step_limit(max_steps: int, start: Scenario | None) -> int:
    """Return the limit on the length of a case: `max_steps`, or the length of `start` if that is longer."""
    return max_steps if start is None else max(max_steps, start.steps)


def search(
    aim: Aim,
    parameters: Parameters,
    evaluations: int = DEFAULT_EVALUATIONS,
    max_steps: int = DEFAULT_MAX_STEPS,
    start: Scenario | None = None,
) -> Scenario:
    """Search by simulated annealing for the input that maximises `aim`, such as an algorithm's ratio to OPT.

    The result is at least as bad as `start`, if that is given. While the search runs, the task's partial result is the
    best candidate so far.
    """
    aim.check_bound(parameters)
    if start is not None and aim.perfect:  # only perfect predictions are allowed
        start = start.changed(prediction=start.arrivals)
    trial_count = _trial_count(aim, parameters, evaluations)
    annealer = _Annealer(aim, parameters, step_limit(max_steps, start), start)
    annealer.anneal(trial_count)
    annealer.try_slower_variants(trial_count // TRIALS_PER_SLOWER_VARIANT)
    return annealer.best.scenario


class _Annealer:
    """The state of one search. `best` is the case with the highest exact value so far."""

    def __init__(self, aim: Aim, parameters: Parameters, max_steps: int, start: Scenario | None) -> None:
        """Prepare to maximise `aim`, with `start` or else one correctly predicted request as the best case so far."""
        self._aim, self._parameters, self._max_steps = aim, parameters, max_steps
        self._start = None if start is None else _to_case(start)
        self._random, self._progress = Random(parameters.seed), progress.current()
        self._mutator = Mutator(self._random, parameters.d, max_steps, aim.varies_prediction, aim.penalises_error)
        self._evaluate = aim.value_function(parameters)
        # If the aim repeats a case many times, trials are first scored on fewer copies, which is quicker.
        estimate = aim.with_copies_at_most(APPROXIMATE_COPIES).value_function(parameters)
        self._estimate = lru_cache(maxsize=4096)(lambda case: estimate(*_to_series(case)))
        self._best_case: Case = self._start or ((1, 1),)  # a case has a pair (arrived, predicted) for each step
        if start is None:
            arrivals, prediction = _to_series(self._best_case)
        else:  # a start keeps its own series, because padding them to the same length could change its value
            arrivals, prediction = start.arrivals, start.prediction
        self.best = Candidate(Scenario(arrivals, prediction, parameters), self._evaluate(arrivals, prediction))

    def anneal(self, trial_count: int) -> None:
        """Try this many mutated cases, and record the best. Restart at full heat after every `TRIALS_PER_START` trials.

        `value` is the estimated value of the current case, and `peak_value` is the highest since the last restart.
        """
        case, value, peak_value = self._best_case, -math.inf, -math.inf
        for trial_number in range(trial_count):
            if trial_number % TRIALS_PER_PROGRESS_REPORT == 0:
                self._progress.report(trial_number, trial_count)
            trials_since_restart = trial_number % TRIALS_PER_START
            if trials_since_restart == 0:
                is_refining = trial_number > EXPLORING_FRACTION * trial_count  # late restarts reuse the best case
                trial = self._restart_case(is_refining=is_refining)
                value = peak_value = -math.inf  # so that the restart's case is always accepted
            else:
                trial = self._mutator.mutate(case)
            trial_value = self._estimate(trial)
            cooling = (END_TEMPERATURE / START_TEMPERATURE) ** (trials_since_restart / TRIALS_PER_START)
            temperature = START_TEMPERATURE * cooling
            # The Metropolis rule: accept a drop in the value with probability exp(-drop / temperature).
            allowed_drop = -temperature * math.log1p(-self._random.random())  # exponentially distributed
            if trial_value >= value - allowed_drop:
                case, value = trial, trial_value
            if trial_value > peak_value + TOLERANCE:  # only a new peak is worth an exact evaluation
                peak_value = trial_value
                self._update_best(trial)

    def _restart_case(self, is_refining: bool) -> Case:
        if is_refining:
            return self._best_case
        return self._start or self._mutator.random_case()

    def try_slower_variants(self, max_variants: int) -> None:
        """Shrink the best case, and try versions of it in which fewer requests wait longer. Keep any better one."""
        annealed_case = shrunk_case = self._best_case
        if self.best.value != -math.inf:  # minus infinity means that no valid case was found
            shrunk_case = _to_case(shrinking.shrink(self.best.scenario, self._aim))
        for variant in islice(slower_variants(shrunk_case, self._max_steps), max_variants):
            self._progress.check()
            self._update_best(variant)
        if self._best_case is annealed_case:  # no slower version was better
            # Shrinking alone can raise the value, and the user may have seen the shrunk case as a partial result. The
            # final result must be at least as good.
            self._update_best(shrunk_case)

    def _update_best(self, case: Case) -> None:
        """Make `case` the best case if both its estimated value and its exact value beat the best value so far."""
        value_to_beat = self.best.value + TOLERANCE
        if self._estimate(case) > value_to_beat:
            arrivals, prediction = _to_series(case)
            value = self._evaluate(arrivals, prediction)
            if value > value_to_beat:
                self._best_case, self.best = case, Candidate(Scenario(arrivals, prediction, self._parameters), value)
                self._progress.partial = self.best
