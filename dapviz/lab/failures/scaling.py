"""How the worst case grows with d, or as λ falls: a search at each value, helped by those at its neighbours."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any

import pandas as pd

from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import checks, progress
from dapviz.core.scenario import Parameters, Scenario
from dapviz.io import parse_numbers
from dapviz.lab import effort
from dapviz.lab.failures import events, length_limit, search, shrinking
from dapviz.lab.failures.aims import Aim, as_bound, checked
from dapviz.lab.failures.event_search import WORK_OF_AN_EVALUATION, EventSearch
from dapviz.lab.failures.events import Events
from dapviz.lab.failures.proven import proven_ratios
from dapviz.lab.sweeps.variants import each_once
from dapviz.refusal import Refusal

EVALUATIONS = 80_000  # at each value
LONGEST_CASE, MOST_TYPED = 20_000, 12
WAY_BACK, POLISHING_ROUND = 0.2, 2  # the share of the evaluations that the second pass gets, and where it begins
STEP_BY_STEP = 0.1  # of a value's work, on top of it
TO_OPT = "Ratio to OPT"
COLUMNS = ["algorithm", "d", "lam", "ratio", "proven", "constant", "aim", "value", "unbounded", "held_back", "case"]


@dataclass(frozen=True)
class Study:
    aim: Aim
    points: tuple[Parameters, ...]  # which differ in d or in λ alone
    evaluations: int = EVALUATIONS
    max_steps: int | None = None
    start: Scenario | None = None

    def longest_at(self, point: Parameters) -> int:
        """By default there is room for several batches of OPT, which last about √d, and for a block of 1/λ batches."""
        blocks = 4 / point.lam if "lam" in self.aim.algorithm.uses else 0
        usual = int(min(LONGEST_CASE, search.MAX_STEPS + 16 * math.sqrt(point.d) + blocks))
        return search.longest(self.max_steps or usual, self.start)

    def work(self) -> float:
        """In the units of `effort`."""
        return (1 + STEP_BY_STEP) * len(self.points) * self.evaluations * WORK_OF_AN_EVALUATION


def typed_values(typed: str) -> tuple[float, ...]:
    """Of d or λ, as the Search page takes them."""
    values = sorted(set(parse_numbers(typed)))
    if not 0 < len(values) <= MOST_TYPED:
        raise Refusal(f"the values must be 1 to {MOST_TYPED} different numbers")
    return tuple(values)


def aim_in_words(aim: Aim) -> str:
    if aim.bound is not None:
        return "Cost less the bound"
    return f"Ratio to the cost of {aim.rival.name}" if aim.rival else TO_OPT


def _proven(aim: Aim, point: Parameters) -> dict[str, float]:
    """The bound on the ratio to OPT. One that holds on average says nothing about a single draw."""
    known = proven_ratios(aim.algorithm, point, aim.copies > 1)
    ratio = known["proven_consistency" if aim.perfect else "proven_robustness"]
    is_one_draw = aim.algorithm.random_draw(point) and not (aim.expected or aim.algorithm.has_fractional_cost)
    if is_one_draw or known["stated_only"] or math.isnan(ratio):
        return {"proven": math.nan, "constant": math.nan}
    return {"proven": ratio, "constant": known["constant"]}


def _row(study: Study, searched: EventSearch, meter: "_Meter") -> dict[str, Any]:
    aim, point = study.aim, searched.parameters
    found, limit = Scenario(*events.series_of(searched.best), point), study.longest_at(point)
    if found.steps <= search.MAX_STEPS:  # shrinking goes step by step, which is too slow for a long case
        found = meter.beside(partial(shrinking.shrink, found, aim))
    worst = search.as_worst(found, aim)
    if 2 * found.steps > limit:  # or the search was free to double it
        sign = length_limit.sign_of_holding_back(found, aim, limit, study.evaluations)
        worst = replace(worst, held_back=bool(sign))
    figures = {name: getattr(worst, name) for name in ("ratio", "value", "unbounded", "held_back")}
    where = {"algorithm": aim.algorithm.name, "d": point.d, "lam": point.lam, "aim": aim_in_words(aim)}
    return where | figures | _proven(aim, point) | {"case": worst}


def _carried_over(neighbour: EventSearch, to: EventSearch) -> Iterable[Events]:
    there, here = neighbour.parameters, to.parameters
    return events.stretched(neighbour.best, here.d / there.d, there.lam / here.lam, to.mutator.max_steps)


class _Meter:
    """Progress in evaluations. A search may overshoot its own number of them, and then counts for no more."""

    def __init__(self, total: int) -> None:
        self.watched, self._total = progress.current(), total
        self._done = self._until = 0.0

    def allow(self, evaluations: float) -> None:
        self._done, self._until = self._until, self._until + evaluations

    def spend(self, evaluations: float) -> None:
        self._done = min(self._until, self._done + evaluations)
        self.watched.report(int(self._done), self._total)

    def beside(self, work: Callable[[], Scenario]) -> Scenario:
        """Work that it does not count."""
        return effort.as_a_part(work, int(self._done), self._total)


def _short_case(study: Study, point: Parameters) -> Scenario:
    """From the search of `find_worst`, which is the surer one where a failure takes only a few steps."""
    a_try = (search.work_of(study.aim, point, 100) - search.work_of(study.aim, point, 0)) / 100
    tries = math.ceil(STEP_BY_STEP * study.evaluations * WORK_OF_AN_EVALUATION / a_try)
    return search.search(study.aim, point, tries, min(search.MAX_STEPS, study.longest_at(point)))


def run_study(study: Study) -> pd.DataFrame:
    """From the value with the shortest cases to that with the longest, and back. A watcher sees the rows so far."""
    for point in study.points:
        study.aim.check(point)
        _proven(study.aim, point)  # refuses a bound that overflows, before any time is spent on searching
    meter, random = _Meter(len(study.points) * study.evaluations), Random(study.points[0].seed)
    ordered = sorted(study.points, key=lambda point: (point.d, -point.lam))
    searches = [EventSearch(study.aim, point, study.longest_at(point), random, meter.spend) for point in ordered]
    given = [] if study.start is None else [events.events_of(study.start)]
    rows: dict[Parameters, dict[str, Any]] = {}
    for share, first_round, order in ((1 - WAY_BACK, 0, searches), (WAY_BACK, POLISHING_ROUND, searches[::-1])):
        for place, searched in enumerate(order):
            before, guesses = searched.best, list(given)
            if place > 0:
                guesses += _carried_over(order[place - 1], searched)
            if first_round == 0:
                guesses.append(events.events_of(meter.beside(partial(_short_case, study, searched.parameters))))
            meter.allow(share * study.evaluations)
            searched.run(share * study.evaluations, guesses, first_round)
            if searched.parameters not in rows or searched.best != before:
                rows[searched.parameters] = _row(study, searched, meter)
                meter.watched.partial = _table(study, rows)
    return _table(study, rows)


def _table(study: Study, rows: dict[Parameters, dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame([rows[point] for point in study.points if point in rows], columns=COLUMNS)


def scaling(
    name: Choice,
    *,
    d: Sequence[float] | float = 100,
    lam: Sequence[float] | float = 0.1,
    repeated: bool = False,
    seed: int = 0,
    max_eta: float | None = None,
    rival: Choice | None = None,
    bound: str | Sequence[float] | None = None,
    perfect: bool = False,
    expected: bool = False,
    start: Any = None,
    evaluations: int = EVALUATIONS,
    max_steps: int | None = None,
    **parameters: Any,
) -> pd.DataFrame:
    """The worst case that a search finds at each of several values of `d`, or of `lam`. `plot` draws the result.

    A row has `d`, `lam`, the `ratio` to OPT, its `case` as `find_worst` returns one, and the `proven` bound on that
    ratio, or NaN. The aims are those of `find_worst`, and the other keywords are those of `run`. `evaluations` is for
    each value. The result depends only on the arguments.
    """
    ds, lams = each_once(d, "d", checks.as_d), each_once(lam, "lam", checks.as_lam)
    if not ds or not lams:
        raise Refusal("d and lam need at least one value each")
    if len(ds) > 1 and len(lams) > 1:
        raise Refusal("give several values for d or for lam, not for both")
    algorithms, common = registry.chosen([name] if rival is None else [name, rival], parameters | {"seed": seed})
    its_rival, copies = None if rival is None else algorithms[-1], search.COPIES if repeated else 1
    first = search.as_start(start)
    if first is not None and not 0 < first.steps <= LONGEST_CASE:
        raise Refusal(f"the search can start from 1 to {LONGEST_CASE:,} steps, not {first.steps:,}")
    study = Study(
        checked(Aim(algorithms[0], max_eta, its_rival, as_bound(bound), copies, bool(expected), bool(perfect))),
        tuple(replace(common, d=each_d, lam=each_lam) for each_d in ds for each_lam in lams),
        checks.as_whole(evaluations, "evaluations", 1),
        None if max_steps is None else checks.as_whole(max_steps, "max_steps", 1, LONGEST_CASE),
        first,
    )
    return run_study(study)
