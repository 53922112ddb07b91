"""How the worst case grows as d rises or λ falls. The search at each value also starts from its neighbour's result."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any

import pandas as pd

from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core import checks, progress
from dapviz.core.scenario import Parameters, Scenario
from dapviz.io import parse_numbers
from dapviz.lab import effort
from dapviz.lab.failures import annealing, events, length_limit, search, shrinking
from dapviz.lab.failures.aims import Aim, aim_from_arguments
from dapviz.lab.failures.event_search import WORK_PER_EVALUATION, EventSearch
from dapviz.lab.failures.events import Events
from dapviz.lab.failures.proven import proven_ratios
from dapviz.lab.sweeps.variants import distinct_values
from dapviz.refusal import Refusal

DEFAULT_EVALUATIONS = 80_000  # at each value
LONGEST_CASE = 20_000
MAX_TYPED_VALUES = 12
RETURN_PASS_FRACTION = 0.2  # of the evaluations
RETURN_PASS_FIRST_ROUND = 2  # the return pass only refines, so it skips the hotter rounds
SHORT_SEARCH_FRACTION = 0.1  # the extra work for a step-by-step search, as a fraction of the work at each value
RATIO_TO_OPT = "Ratio to OPT"
COLUMNS = ["algorithm", "d", "lam", "ratio", "proven", "constant", "aim", "value", "unbounded", "held_back", "case"]


@dataclass(frozen=True)
class ScalingStudy:
    """A series of searches with the same aim, at parameters that differ only in d or only in λ."""

    aim: Aim
    points: tuple[Parameters, ...]
    evaluations: int = DEFAULT_EVALUATIONS  # at each point
    max_steps: int | None = None
    start: Scenario | None = None

    def step_limit(self, point: Parameters) -> int:
        """Return the length of the longest case to try at these parameters.

        The default leaves room for 16 batches of OPT, each of which lasts about √d steps, and for 4/λ more steps if the
        algorithm uses λ, because a failure may then need about 1/λ batches.
        """
        batch_steps = 16 * math.sqrt(point.d)
        lam_steps = 4 / point.lam if "lam" in self.aim.algorithm.uses else 0
        default = int(min(LONGEST_CASE, annealing.DEFAULT_MAX_STEPS + batch_steps + lam_steps))
        return annealing.step_limit(self.max_steps or default, self.start)

    def estimate_work(self) -> float:
        """Estimate the work of the whole study, in the units of `effort`."""
        return (1 + SHORT_SEARCH_FRACTION) * len(self.points) * self.evaluations * WORK_PER_EVALUATION


def parse_values(text: str) -> tuple[float, ...]:
    """Parse the values of d or λ that are typed on the Search page, and return them in ascending order."""
    values = sorted(set(parse_numbers(text)))
    if not 0 < len(values) <= MAX_TYPED_VALUES:
        raise Refusal(f"the values must be 1 to {MAX_TYPED_VALUES} different numbers")
    return tuple(values)


def _describe_aim(aim: Aim) -> str:
    if aim.bound is not None:
        return "Cost less the bound"
    return f"Ratio to the cost of {aim.rival.name}" if aim.rival else RATIO_TO_OPT


def _proven_columns(aim: Aim, point: Parameters) -> dict[str, float]:
    """Return the proven bound on the ratio to OPT and its additive constant, or NaN for both if no bound applies.

    `aim` describes a search, and `point` holds its parameters. The bound is the consistency if the search allows only
    perfect predictions, and otherwise the robustness. A randomized algorithm's bound holds on average, so it does not
    apply to the cost of one random run.
    """
    proven = proven_ratios(aim.algorithm, point, repeated=aim.copies > 1)
    ratio = proven.proven_consistency if aim.perfect else proven.proven_robustness
    is_randomized = bool(aim.algorithm.random_draw(point))
    measures_average_cost = aim.expected or aim.algorithm.has_fractional_cost
    is_single_draw = is_randomized and not measures_average_cost
    has_no_proof = proven.stated_only or math.isnan(ratio)
    if is_single_draw or has_no_proof:
        return {"proven": math.nan, "constant": math.nan}
    return {"proven": ratio, "constant": proven.constant}


class _ProgressMeter:
    """Reports the progress of a study in evaluations. A search that overshoots its budget counts only as its budget."""

    def __init__(self, total: int) -> None:
        self.task_progress, self._total = progress.current(), total
        self._done = self._end_of_search = 0.0

    def start_search(self, budget: float) -> None:
        """Count the previous search as complete, and begin a search of `budget` evaluations."""
        self._done = self._end_of_search
        self._end_of_search += budget

    def advance(self, evaluations: float) -> None:
        self._done = min(self._end_of_search, self._done + evaluations)
        self.task_progress.report(int(self._done), self._total)

    def run_uncounted(self, function: Callable[[], Scenario]) -> Scenario:
        """Call `function` so that it can be stopped, but does not move the progress bar."""
        return effort.run_subtask(function, int(self._done), self._total)


def _result_row(study: ScalingStudy, event_search: EventSearch, meter: _ProgressMeter) -> dict[str, Any]:
    """Build the row of the `scaling` table for the worst case that the search at one value of d or λ found.

    A short case is shrunk first. A case near the limit on length is stretched, to see whether that limit held the
    search back.
    """
    aim, point = study.aim, event_search.parameters
    case, step_limit = Scenario(*events.to_series(event_search.best), point), study.step_limit(point)
    if case.steps <= annealing.DEFAULT_MAX_STEPS:  # shrinking works step by step, which is too slow for a long case
        case = meter.run_uncounted(partial(shrinking.shrink, case, aim))
    worst = search.make_result(case, aim)
    is_near_limit = 2 * case.steps > step_limit  # a shorter case still had room to double
    if is_near_limit:
        message = length_limit.held_back_message(case, aim, step_limit, study.evaluations)
        worst = replace(worst, held_back=bool(message))
    return {
        "algorithm": aim.algorithm.name,
        "d": point.d,
        "lam": point.lam,
        "aim": _describe_aim(aim),
        "ratio": worst.ratio,
        "value": worst.value,
        "unbounded": worst.unbounded,
        "held_back": worst.held_back,
        "case": worst,
        **_proven_columns(aim, point),
    }


def _guesses_from_neighbour(neighbour: EventSearch, target: EventSearch) -> Iterable[Events]:
    """Adapt the best case of a search at neighbouring parameters to the parameters of `target`."""
    d_factor = target.parameters.d / neighbour.parameters.d
    lam_divisor = neighbour.parameters.lam / target.parameters.lam
    return events.adapt_to_parameters(neighbour.best, d_factor, lam_divisor, target.mutator.max_steps)


def _search_short_cases(study: ScalingStudy, point: Parameters) -> Scenario:
    """Run a brief step-by-step search, which is more reliable than the search over events for very short failures.

    `point` holds the parameters. The budget is a fraction of the work that the main search spends there.
    """
    # The work is linear in the evaluations, so two estimates give its slope.
    fixed_work = annealing.estimate_work(study.aim, point, 0)
    work_per_evaluation = (annealing.estimate_work(study.aim, point, 100) - fixed_work) / 100
    work_budget = SHORT_SEARCH_FRACTION * study.evaluations * WORK_PER_EVALUATION
    evaluations = math.ceil(work_budget / work_per_evaluation)
    max_steps = min(annealing.DEFAULT_MAX_STEPS, study.step_limit(point))
    return annealing.search(study.aim, point, evaluations, max_steps)


def run_study(study: ScalingStudy) -> pd.DataFrame:
    """Search for the worst case at each of the study's values of d or λ (its *points*), and tabulate the results.

    The first pass goes from the point with the shortest cases to the point with the longest, and a second pass returns
    the other way. While the study runs, the task's partial result is the table so far.
    """
    for point in study.points:
        study.aim.check_bound(point)
        _proven_columns(study.aim, point)  # refuses a bound that overflows, before any time is spent on searching
    meter, random = _ProgressMeter(len(study.points) * study.evaluations), Random(study.points[0].seed)
    points = sorted(study.points, key=lambda point: (point.d, -point.lam))  # cases grow with d and with 1/λ
    searches = [EventSearch(study.aim, point, study.step_limit(point), random, meter.advance) for point in points]
    rows: dict[Parameters, dict[str, Any]] = {}

    def run_pass(ordered_searches: list[EventSearch], budget: float, first_round: int) -> None:
        """Continue each search for `budget` evaluations, with guesses from the search before it, and update its row.

        A search cools down over several rounds. The return pass only refines, so its `first_round` is above 0.
        """
        is_first_pass = first_round == 0
        for index, event_search in enumerate(ordered_searches):
            point, previous_best = event_search.parameters, event_search.best
            guesses = [] if study.start is None else [events.from_scenario(study.start)]
            if index > 0:
                guesses += _guesses_from_neighbour(ordered_searches[index - 1], event_search)
            if is_first_pass:
                short_case = meter.run_uncounted(partial(_search_short_cases, study, point))
                guesses.append(events.from_scenario(short_case))
            meter.start_search(budget)
            event_search.run(budget, guesses, first_round)
            if point not in rows or event_search.best != previous_best:
                rows[point] = _result_row(study, event_search, meter)
                meter.task_progress.partial = _to_table(study, rows)

    run_pass(searches, (1 - RETURN_PASS_FRACTION) * study.evaluations, first_round=0)
    run_pass(searches[::-1], RETURN_PASS_FRACTION * study.evaluations, RETURN_PASS_FIRST_ROUND)
    return _to_table(study, rows)


def _to_table(study: ScalingStudy, rows: dict[Parameters, dict[str, Any]]) -> pd.DataFrame:
    """Collect the rows that exist so far, in the order in which the study lists its points."""
    return pd.DataFrame([rows[point] for point in study.points if point in rows], columns=COLUMNS)


def scaling(
    name: AlgorithmSpec,
    *,
    d: Sequence[float] | float = 100,
    lam: Sequence[float] | float = 0.1,
    repeated: bool = False,
    seed: int = 0,
    max_eta: float | None = None,
    rival: AlgorithmSpec | None = None,
    bound: str | Sequence[float] | None = None,
    perfect: bool = False,
    expected: bool = False,
    start: Any = None,
    evaluations: int = DEFAULT_EVALUATIONS,
    max_steps: int | None = None,
    **parameters: Any,
) -> pd.DataFrame:
    """Search for an algorithm's worst case at several values of d or of λ, to see whether the failure grows.

    Unlike `find_worst`, this search reaches cases of thousands of steps. It may still miss a worse case. The same
    arguments always give the same result, which `dapviz.plot` draws against the proven bound.

    Parameters
    ----------
    name : str or class
        The name of a built-in algorithm, such as "robust", or a class of your own.
    d : float or sequence of float, default 100
        An ack costs 1, and a request costs 1/d for each step that it waits.
    lam : float or sequence of float, default 0.1
        λ, the margin for error. Only one of `d` and `lam` may have several values.
    repeated : bool, default False
        Look for a failure that lasts, by evaluating 500 consecutive copies of each case.
    seed : int, default 0
        Seeds the search. It also fixes the random draw of a randomized algorithm, unless `expected` is true.
    max_eta : float, optional
        Consider only cases whose prediction error η is at most this value.
    rival : str or class, optional
        Maximise the ratio to this algorithm's cost instead of the ratio to OPT.
    bound : {"consistency", "robustness"} or (a, b, c), optional
        Maximise the cost minus this bound: one of the algorithm's own bounds, or a × OPT + b × η + c.
    perfect : bool, default False
        Consider only cases in which the prediction equals the arrivals.
    expected : bool, default False
        Use a randomized algorithm's expected cost instead of its cost on one draw.
    start : (arrivals, prediction) or a result of `find_worst`, optional
        A case that the search at each value also starts from.
    evaluations : int, default 80_000
        The budget at each value. A long case counts as several evaluations.
    max_steps : int, optional
        The length of the longest case to try, up to 20,000. The default is 24 + 16√d, plus 4/λ for an algorithm that
        uses λ.
    **parameters
        Any other parameter of `run`, such as `fallback`, or a parameter of your own class.

    Returns
    -------
    pandas.DataFrame
        A row for each value, with these columns:

        - `algorithm`, `d`, `lam`: what was searched.
        - `ratio`: the ratio to OPT of the worst case found.
        - `proven`, `constant`: the proven bound on that ratio and its additive constant, or NaN if no bound applies.
        - `aim`, `value`: a description of the aim, and its value.
        - `unbounded`, `held_back`: whether larger counts raise the value without limit, and whether a case beyond
          `max_steps` is clearly worse.
        - `case`: the case, in the form that `find_worst` returns.

    Examples
    --------
    >>> import dapviz
    >>> rows = dapviz.scaling("greedy", d=[4, 10], evaluations=50)
    >>> rows[["d", "ratio", "proven"]].round(2)
          d  ratio  proven
    0   4.0    2.0     2.0
    1  10.0    2.0     2.0
    """
    d_values, lam_values = distinct_values(d, "d", checks.as_d), distinct_values(lam, "lam", checks.as_lam)
    if not d_values or not lam_values:
        raise Refusal("d and lam need at least one value each")
    if len(d_values) > 1 and len(lam_values) > 1:
        raise Refusal("give several values for d or for lam, not for both")
    algorithms, common = registry.resolve_arguments(
        [name] if rival is None else [name, rival], parameters | {"seed": seed}
    )
    start_case = search.validate_start(start)
    if start_case is not None and not 0 < start_case.steps <= LONGEST_CASE:
        raise Refusal(f"the search can start from 1 to {LONGEST_CASE:,} steps, not {start_case.steps:,}")
    copies = search.REPEATED_COPIES if repeated else 1
    study = ScalingStudy(
        aim=aim_from_arguments(algorithms, max_eta, bound, copies, expected, perfect, has_rival=rival is not None),
        points=tuple(replace(common, d=d_value, lam=lam_value) for d_value in d_values for lam_value in lam_values),
        evaluations=checks.as_whole(evaluations, "evaluations", 1),
        max_steps=None if max_steps is None else checks.as_whole(max_steps, "max_steps", 1, LONGEST_CASE),
        start=start_case,
    )
    return run_study(study)
