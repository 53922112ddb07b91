"""`find_worst`, the public search for the input on which an algorithm does worst, and its result."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures import annealing, length_limit, shrinking
from dapviz.lab.failures.aims import Aim, aim_from_arguments
from dapviz.lab.failures.exhaustive import DEFAULT_COUNTS, DEFAULT_MAX_STEPS, Space, try_all, validate_counts
from dapviz.refusal import Refusal

REPEATED_COPIES = 500  # a failure that lasts is judged on this many copies of its case


@dataclass(frozen=True, eq=False)
class Worst:
    """The worst case that a search found. Pass it to `dapviz.show` or `dapviz.compare` to run it again.

    Attributes
    ----------
    arrivals, prediction : numpy.ndarray
        The case. After a search with ``repeated=True`` they hold one copy, and the figures are those of 500 copies.
    ratio : float
        The ratio of the algorithm's cost to OPT. For pdla it is the ratio of the fractional cost.
    value : float
        The value of the search's aim. It equals `ratio` unless the search had a rival or a bound.
    unbounded : bool
        Whether larger counts make `value` arbitrarily large.
    cases, ties : int or None
        After an exhaustive search, the number of cases tried, and how many of them (including this case) are as bad.
    algorithms : tuple
        The algorithm, followed by its rival if there was one.
    parameters : Parameters
        The parameters that the search used, such as ``parameters.d``.
    held_back : bool
        Whether the case becomes clearly worse when it is stretched beyond the search's limit on length.
    """

    arrivals: Counts
    prediction: Counts
    ratio: float
    value: float
    unbounded: bool = False
    cases: int | None = None
    ties: int | None = None
    algorithms: tuple[AlgorithmSpec, ...] = field(default=(), repr=False)
    parameters: Parameters = field(default=Parameters(), repr=False)
    held_back: bool = False

    @property
    def scenario(self) -> Scenario:
        return Scenario(self.arrivals, self.prediction, self.parameters)


def find_worst(
    name: AlgorithmSpec,
    *,
    d: float = 100,
    lam: float = 0.1,
    seed: int = 0,
    beta: float = 0.2,
    fallback: str = "greedy",
    max_eta: float | None = None,
    rival: AlgorithmSpec | None = None,
    bound: str | Sequence[float] | None = None,
    evaluations: int = annealing.DEFAULT_EVALUATIONS,
    max_steps: int | None = None,
    shrink: bool = True,
    repeated: bool = False,
    expected: bool = False,
    start: Any = None,
    count: float | None = None,
    timeout: int | None = None,
    perfect: bool = False,
    exhaustive: bool = False,
    counts: Sequence[float] | None = None,
    **own: Any,
) -> Worst:
    """Search for the arrivals and the prediction on which an algorithm does worst.

    The search maximises the ratio of the algorithm's cost to OPT, unless `rival` or `bound` sets another aim. It uses
    simulated annealing, so a worse case may exist unless `exhaustive` is true. The same arguments always give the
    same result.

    Parameters
    ----------
    name : str or class
        The name of a built-in algorithm, such as "adaptive", or a class of your own.
    d : float, default 100
        An ack costs 1, and a request costs 1/d for each step that it waits.
    lam : float, default 0.1
        λ, the margin for error of the algorithms that follow a prediction. It is strictly between 0 and 1.
    seed : int, default 0
        Seeds the search. It also fixes the random draw of a randomized algorithm, unless `expected` is true.
    beta : float, default 0.2
        β, pdla's doubt of the prediction. It is above 0 and at most 1.
    fallback : {"greedy", "randomized"}, default "greedy"
        What budget, adaptive and robust do when they stop trusting the prediction.
    max_eta : float, optional
        Consider only cases whose prediction error η is at most this value.
    rival : str or class, optional
        Maximise the ratio to this algorithm's cost.
    bound : {"consistency", "robustness"} or (a, b, c), optional
        Maximise the cost minus this bound: one of the algorithm's own bounds, or a × OPT + b × η + c. It cannot be
        combined with `rival`.
    evaluations : int, default 200_000
        The number of cases to try. With `expected`, a tenth as many are tried.
    max_steps : int, optional
        The length of the longest case to try, up to 1,000. The default is 24, or 6 with `exhaustive`.
    shrink : bool, default True
        Remove every step and request that the failure does not need.
    repeated : bool, default False
        Look for a failure that lasts, by evaluating 500 consecutive copies of each case. The result holds one copy.
    expected : bool, default False
        Use a randomized algorithm's expected cost instead of its cost on one draw.
    start : (arrivals, prediction) or Worst, optional
        A case to start from, such as an earlier result. The result is at least as bad as this case.
    count, timeout : optional
        The timer's limits on the number of waiting requests and on their age in steps. By default the timer tunes
        them on the prediction.
    perfect : bool, default False
        Consider only cases in which the prediction equals the arrivals.
    exhaustive : bool, default False
        Try every pair of series of equal length, up to `max_steps`, whose counts are among `counts`.
    counts : sequence of float, optional
        The counts that a step can have in an exhaustive search. The default is 0, 1, 2 and 5.
    **own
        Parameters of your own class.

    Returns
    -------
    Worst
        The case's `arrivals` and `prediction`, its `ratio` to OPT, and the `value` of the aim. `unbounded` is true if
        larger counts raise the value without limit, and `held_back` is true if a longer case is clearly worse. An
        exhaustive search also gives the number of `cases` tried, and the number of `ties` for the worst.

    Warns
    -----
    UserWarning
        If `max_steps` kept the search from a worse case.

    See Also
    --------
    scaling : Search long cases, at several values of d or λ.

    Examples
    --------
    >>> import dapviz
    >>> worst = dapviz.find_worst("greedy", d=4, exhaustive=True, counts=[0, 2], max_steps=3)
    >>> worst.arrivals.tolist(), worst.ratio
    ([2.0, 0.0, 0.0], 2.0)
    """
    if exhaustive and start is not None:
        raise Refusal("an exhaustive search tries every case, so it takes no start")
    if counts is not None and not exhaustive:
        raise Refusal("counts are for an exhaustive search: pass exhaustive=True too")
    common = {"d": d, "lam": lam, "beta": beta, "fallback": fallback, "seed": seed, "count": count, "timeout": timeout}
    algorithms, parameters = registry.resolve_arguments([name] if rival is None else [name, rival], common | own)
    copies = REPEATED_COPIES if repeated else 1
    aim = aim_from_arguments(algorithms, max_eta, bound, copies, expected, perfect, has_rival=rival is not None)
    if max_steps is None:
        max_steps = DEFAULT_MAX_STEPS if exhaustive else annealing.DEFAULT_MAX_STEPS
    max_steps = checks.as_whole(max_steps, "max_steps", 1, annealing.LONGEST_CASE)
    evaluations = checks.as_whole(evaluations, "evaluations", 1)

    if exhaustive:
        space = Space(DEFAULT_COUNTS if counts is None else validate_counts(counts), max_steps)
        result = try_all(aim, parameters, space)
        return replace(make_result(result.worst.scenario, aim), cases=result.cases, ties=result.ties)

    start_case = validate_start(start)
    found = annealing.search(aim, parameters, evaluations, max_steps, start_case)
    worst = make_result(shrinking.shrink(found, aim) if shrink else found, aim)
    step_limit = annealing.step_limit(max_steps, start_case)
    if message := length_limit.held_back_message(worst.scenario, aim, step_limit, evaluations):
        warnings.warn(f"{message} Raise max_steps, or use dapviz.scaling.", stacklevel=2)
    return replace(worst, held_back=bool(message))


def make_result(case: Scenario, aim: Aim) -> Worst:
    """Wrap a found case as the public result, with its ratio to OPT and its value under the objective `aim`."""
    arrivals, prediction, parameters = case.arrivals, case.prediction, case.parameters
    ratio_aim = replace(aim, max_eta=None, rival=None, bound=None)
    return Worst(
        arrivals,
        prediction,
        ratio=ratio_aim.value_function(parameters)(arrivals, prediction),
        value=aim.value_function(parameters)(arrivals, prediction),
        unbounded=aim.grows_without_limit(case),
        # A plug-in is identified by the class that makes it, and a built-in algorithm by its name.
        algorithms=tuple(algorithm.maker or algorithm.name for algorithm in aim.algorithms),
        parameters=parameters,
    )


def validate_start(start: Any) -> Scenario | None:
    """Convert the `start` argument of a search, which is None, an earlier result or a pair of series, to a scenario."""
    if start is None:
        return None
    if isinstance(start, Worst):
        return start.scenario
    return Scenario.of_pair(start, "start")
