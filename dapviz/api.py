"""The public functions for one instance. They validate their arguments and call the kernels, without pandas."""

from __future__ import annotations  # so that help() shows "ArrayLike" instead of its long expansion

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core import cost_to_go, error, stability
from dapviz.core.checks import Counts, as_acks, as_counts, as_d, as_lam, as_overrides
from dapviz.core.cost import Solution, price_acks
from dapviz.core.optimum import optimum
from dapviz.core.progress import interruptible
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine import running
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.weak_spots import WeakSpots, compute_map, default_heights
from dapviz.refusal import Refusal


def opt(arrivals: ArrayLike, d: float = 100) -> Solution:
    """Compute the offline optimum, OPT: the cheapest acks for arrivals that are known in advance.

    Parameters
    ----------
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.

    Returns
    -------
    Solution
        ``.acks`` lists the steps with an ack, counted from 0. ``.cost`` is the sum of ``.ack_cost``, the number of
        acks, and ``.delay_cost``, the cost of all waiting.

    Examples
    --------
    Three requests wait one step for the first ack, and two wait one step for the second, so the waiting costs 5/4.

    >>> import dapviz
    >>> best = dapviz.opt([3, 1, 0, 0, 0, 0, 2, 2], d=4)
    >>> best.acks
    [1, 7]
    >>> best.ack_cost, best.delay_cost, best.cost
    (2.0, 1.25, 3.25)
    """
    return optimum(as_counts(arrivals), as_d(d))


def cost(arrivals: ArrayLike, acks: ArrayLike, d: float = 100) -> float:
    """Compute the total cost of acking at the given steps.

    Parameters
    ----------
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    acks : array_like of int
        The steps at which to ack, counted from 0. An ack serves all waiting requests, including those of its own step.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.

    Returns
    -------
    float
        The number of acks plus the cost of all waiting. An ack with no request waiting is not sent, and is free.

    Raises
    ------
    ValueError
        If a request arrives after the last ack.

    Examples
    --------
    One ack costs 1, and three requests that wait two steps each cost 6/4.

    >>> import dapviz
    >>> dapviz.cost([3, 0, 1], acks=[2], d=4)
    2.5
    """
    return price_acks(as_counts(arrivals), as_acks(acks), as_d(d)).cost


def losses(arrivals: ArrayLike, acks: ArrayLike, d: float = 100) -> Counts:
    """Split the difference between the cost of some acks and OPT among the steps whose decisions caused it.

    The loss at a step is the amount by which the decision there, to ack or to wait, raised the lowest total cost that
    could still be reached.

    Parameters
    ----------
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    acks : array_like of int
        The steps at which to ack, counted from 0. An ack serves all waiting requests, including those of its own step.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.

    Returns
    -------
    numpy.ndarray
        One loss for each step. The losses add up to ``cost(arrivals, acks, d) - opt(arrivals, d).cost``. A loss at an
        ack means that the ack was too early, and a loss at any other step means that waiting was a mistake. Waiting
        beyond the end of the arrivals counts at the last step.

    Examples
    --------
    OPT acks at step 1. Acking at step 3 instead makes four requests wait two more steps, at a cost of 1 a step.

    >>> import dapviz
    >>> dapviz.losses([3, 1, 0, 0, 0, 0, 2, 2], acks=[3, 7], d=4).tolist()
    [0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    """
    counts, d = as_counts(arrivals), as_d(d)
    return cost_to_go.losses(counts, price_acks(counts, as_acks(acks), d), d).lost


def run(
    name: AlgorithmSpec,
    arrivals: ArrayLike,
    prediction: ArrayLike | None = None,
    *,
    d: float = 100,
    lam: float = 0.1,
    beta: float = 0.2,
    fallback: str = "greedy",
    z: float | None = None,
    threshold: float | None = None,
    seed: int = 0,
    count: float | None = None,
    timeout: int | None = None,
    overrides: Mapping[int, bool] | None = None,
    **own: Any,
) -> running.Run:
    """Run an online algorithm, which decides at each step whether to ack without seeing later arrivals.

    Every parameter is validated, and then ignored if the algorithm does not use it.

    Parameters
    ----------
    name : str or type
        A built-in algorithm, or a plug-in class of your own. "greedy" and "randomized" use no prediction, and "timer"
        uses one if it is given. "blind", "pdla", "budget", "adaptive", "robust", "patient", "prudent" and "leashed"
        need a prediction.
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    prediction : array_like, optional
        The predicted number of requests at each step. Most algorithms need it.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.
    lam : float, default 0.1
        The margin for error λ, strictly between 0 and 1. An algorithm that follows the prediction may spend 1 + λ times
        what the prediction says is needed.
    beta : float, default 0.2
        How much "pdla" doubts the prediction, above 0 and at most 1. At 1 it ignores the prediction.
    fallback : {"greedy", "randomized"}, default "greedy"
        What "budget", "adaptive" and "robust" run when they stop trusting the prediction.
    z : float, optional
        The threshold of "randomized", also as a fallback, from 0 to 1. By default it is drawn at random from `seed`.
    threshold : float, optional
        The error ε that "robust" tolerates before it switches to the fallback. By default it is the paper's value.
    seed : int, default 0
        The seed of all random draws.
    count : float, optional
        "timer" acks when this many requests are waiting. By default the limit is tuned on the prediction.
    timeout : int, optional
        "timer" acks when a request has waited this many steps. By default the limit is tuned on the prediction.
    overrides : mapping of int to bool, optional
        Decisions that replace the algorithm's own. ``{12: True, 15: False}`` acks at step 12 and waits at step 15.
    **own
        Values for the parameters that your plug-in class declares.

    Returns
    -------
    Run
        ``.acks`` lists the steps with an ack, counted from 0. ``.cost`` is the sum of ``.ack_cost`` and
        ``.delay_cost``, and ``.ratio`` is the cost divided by OPT. ``.trace`` is a pandas DataFrame that explains the
        decision at each step. ``.fractional_cost`` is the cost of the fractional solution that "pdla" rounds, and None
        for other algorithms.

    Raises
    ------
    ValueError
        If an argument is invalid, or if the algorithm needs a prediction and none is given.

    See Also
    --------
    compare : Run several algorithms and tabulate their costs.
    show : Step through a run in a notebook.

    Examples
    --------
    >>> import dapviz
    >>> arrivals = [3, 1, 0, 0, 0, 0, 2, 2]
    >>> prediction = [3, 0, 0, 0, 0, 0, 2, 4]
    >>> result = dapviz.run("adaptive", arrivals, prediction, d=4)
    >>> result.acks, result.cost, round(result.ratio, 2)
    ([0, 3, 7], 4.0, 1.23)
    >>> dapviz.run("greedy", arrivals, d=4).acks
    [1, 7]
    >>> dapviz.run("greedy", arrivals, d=4, overrides={6: True}).acks
    [1, 6, 7]
    """
    parameters = {"d": d, "lam": lam, "beta": beta, "fallback": fallback, "z": z, "threshold": threshold, "seed": seed}
    parameters |= {"count": count, "timeout": timeout}
    algorithm, scenario = _validate_algorithm_and_scenario(name, arrivals, prediction, parameters | own)
    forced_decisions = as_overrides(overrides, len(scenario.arrivals))
    return interruptible(lambda: running.run(algorithm, scenario, overrides=forced_decisions), scenario.steps)


def _validate_algorithm_and_scenario(
    name: AlgorithmSpec, arrivals: ArrayLike, prediction: ArrayLike | None, keywords: dict[str, Any]
) -> tuple[Algorithm, Scenario]:
    """Look up the algorithm, and build its scenario. `keywords` holds the common parameters and a plug-in's own."""
    (algorithm,), parameters = registry.resolve_arguments([name], keywords)
    if prediction is None and "prediction" in algorithm.uses:
        raise Refusal(f"{algorithm.name} needs a prediction")
    return algorithm, make_scenario(arrivals, prediction, parameters)


def make_scenario(arrivals: Any, prediction: Any, parameters: Parameters) -> Scenario:
    """Build a scenario, with an empty prediction if `prediction` is None."""
    return Scenario(arrivals, np.zeros(0) if prediction is None else prediction, parameters)


def weak_spots(
    name: AlgorithmSpec,
    arrivals: ArrayLike,
    prediction: ArrayLike | None = None,
    *,
    heights: ArrayLike | None = None,
    **parameters: Any,
) -> WeakSpots:
    """Compute an algorithm's ratio to OPT for every way of changing one count of the arrivals or the prediction.

    Parameters
    ----------
    name : str or type
        A built-in algorithm or a plug-in class, as for `run`.
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    prediction : array_like, optional
        The predicted number of requests at each step. Most algorithms need it.
    heights : array_like, optional
        The counts to try at each step. The default is a range of whole counts from 0 to above the largest count.
    **parameters
        The parameters of `run`, such as `d` and `lam`, except `overrides`.

    Returns
    -------
    WeakSpots
        ``.heights`` holds the counts that were tried. ``.arrivals`` and ``.prediction`` are arrays with a row for each
        height and a column for each step. An entry is the ratio with that step of that series set to that height, or
        NaN if no request would be left.

    Examples
    --------
    greedy is optimal on these arrivals, but it pays 1.4 times OPT if the first three requests are removed.

    >>> import dapviz
    >>> spots = dapviz.weak_spots("greedy", [3, 1, 0, 0, 0, 0, 2, 2], heights=[0, 5], d=4)
    >>> spots.arrivals.shape
    (2, 8)
    >>> spots.arrivals[0].round(2).tolist()
    [1.4, 1.3, 1.0, 1.0, 1.0, 1.0, 1.0, 1.18]
    """
    algorithm, scenario = _validate_algorithm_and_scenario(name, arrivals, prediction, parameters)
    heights_to_try = default_heights(scenario) if heights is None else as_counts(heights, "heights").copy()
    every_step = range(scenario.steps)
    simulated_steps = len(heights_to_try) * scenario.steps**2  # a whole run for each height at each step
    return interruptible(lambda: compute_map(algorithm, scenario, heights_to_try, every_step), simulated_steps)


def stable_solution(prediction: ArrayLike, d: float = 100, lam: float = 0.1) -> Solution:
    """Compute the λ-stable solution for a prediction, which is the plan that "adaptive" follows.

    This is the paper's Algorithm 3. It starts from OPT, scans from the left, and adds an ack wherever that would save
    more than 1 − λ in waiting. The result costs at most OPT / (1 − λ).

    Parameters
    ----------
    prediction : array_like
        The predicted number of requests at each time step.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.
    lam : float, default 0.1
        The required stability λ, strictly between 0 and 1. A larger λ demands more stability.

    Returns
    -------
    Solution
        ``.acks`` and ``.cost`` are as for `opt`. ``.intervals`` lists, for each ack, the half-open interval of steps
        ``(start, stop)`` that the ack serves.

    Examples
    --------
    OPT acks once. An extra ack at step 0 saves 3/4 in waiting, which is more than 1 − λ = 0.5, so it is added.

    >>> import dapviz
    >>> dapviz.opt([1, 0, 0, 1], d=4).acks
    [3]
    >>> plan = dapviz.stable_solution([1, 0, 0, 1], d=4, lam=0.5)
    >>> plan.acks, plan.intervals
    ([0, 3], [(0, 1), (1, 4)])
    """
    return stability.stable_solution(as_counts(prediction, "prediction"), as_d(d), as_lam(lam))


def eta(arrivals: ArrayLike, prediction: ArrayLike, d: float = 100) -> error.Partition:
    """Compute the prediction error η exactly.

    η is the largest possible sum of `tau` over a partition of time into intervals. Each interval must contain a step at
    which both series have requests.

    Parameters
    ----------
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    prediction : array_like
        The predicted number of requests at each step. The shorter of the two series is padded with zeros.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.

    Returns
    -------
    Partition
        ``.value`` is η. ``.intervals`` lists the half-open intervals ``(start, stop)`` of a maximising partition with
        the fewest intervals. If no step has requests in both series, η is undefined: ``.defined`` is then False, and
        ``.value`` is τ instead.

    Examples
    --------
    >>> import dapviz
    >>> error = dapviz.eta([3, 1, 0, 0, 0, 0, 2, 2], [3, 0, 0, 0, 0, 0, 2, 4], d=4)
    >>> error.value, error.intervals
    (1.0, [(0, 1), (1, 8)])
    >>> dapviz.eta([1, 0], [0, 1]).defined
    False
    """
    actual, predicted, d = as_counts(arrivals), as_counts(prediction, "prediction"), as_d(d)
    return interruptible(lambda: error.eta(actual, predicted, d), max(len(actual), len(predicted)))


def tau(arrivals: ArrayLike, prediction: ArrayLike, d: float = 100) -> float:
    """Compute the auxiliary error τ, from which the prediction error `eta` is built.

    Parameters
    ----------
    arrivals : array_like
        The number of requests that arrive at each time step. Counts must be finite and at least 0.
    prediction : array_like
        The predicted number of requests at each step. The shorter of the two series is padded with zeros.
    d : float, default 100
        An ack costs 1, and each request costs 1/d for every step that it waits.

    Returns
    -------
    float
        OPT of the stepwise maximum of the two series, minus OPT of their stepwise minimum.

    Examples
    --------
    The maximum is [3, 1], for which OPT is 1.75. The minimum is [3, 0], for which OPT is 1.

    >>> import dapviz
    >>> dapviz.tau([3, 1], [3, 0], d=4)
    0.75
    """
    return error.tau(as_counts(arrivals), as_counts(prediction, "prediction"), as_d(d))
