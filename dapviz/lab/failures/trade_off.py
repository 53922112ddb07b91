"""Consistency against robustness: the worst ratio with a perfect prediction, and the worst with any."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import pandas as pd

from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import checks
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.lab import effort
from dapviz.lab.failures import search, shrinking
from dapviz.lab.failures.aims import Aim
from dapviz.lab.failures.proven import proven_ratios
from dapviz.lab.sweeps.sweeping import PAPER_BETAS, PAPER_LAMS
from dapviz.lab.sweeps.variants import Variant, each_once, tuned_parameter, variants, with_options

EVALUATIONS = 20_000
KINDS = {"consistency": "a perfect prediction", "robustness": "any prediction"}
COLUMNS = [
    "algorithm",
    "label",
    "parameter",
    "consistency",
    "robustness",
    "unbounded",
    "proven_consistency",
    "proven_robustness",
    "constant",
    "stated_only",
    "consistency_case",
    "robustness_case",
]


@dataclass(frozen=True)
class Survey:
    algorithms: tuple[Algorithm, ...]
    d: float = 100.0
    lams: tuple[float, ...] = PAPER_LAMS
    betas: tuple[float, ...] = PAPER_BETAS
    more: tuple[tuple[str, tuple[Any, ...]], ...] = ()  # further built-in parameters, with their values
    repeated: bool = True
    evaluations: int = EVALUATIONS
    max_steps: int = search.MAX_STEPS
    seed: int = 0
    known: tuple[Scenario, ...] = ()  # bad cases to try besides, which a short search may miss

    def variants(self) -> list[Variant]:
        return variants(self.algorithms, {"lam": self.lams, "beta": self.betas, **dict(self.more)})

    def parameters(self, variant: Variant) -> Parameters:
        return Parameters(self.d, seed=self.seed, **variant.parameters)

    def aim(self, algorithm: Algorithm, perfect: bool) -> Aim:
        """On the cost that the bounds are about: the fractional or the expected one, where there is one."""
        copies = search.COPIES if self.repeated else 1
        return Aim(algorithm, copies=copies, expected=not algorithm.has_fractional_cost, perfect=perfect)

    def searches(self) -> list[tuple[Variant, Aim]]:
        """An algorithm that ignores the prediction needs only one."""
        return [
            (variant, self.aim(variant.algorithm, perfect))
            for variant in self.variants()
            for perfect in ((True, False) if variant.algorithm.reads_prediction else (True,))
        ]

    def work(self) -> float:
        """In the units of `effort`."""
        return sum(search.work_of(aim, self.parameters(each), self.evaluations) for each, aim in self.searches())


def _bad_case(survey: Survey, variant: Variant, aim: Aim) -> Scenario:
    if variant.algorithm.is_plugin:  # its expectation takes hundreds of runs, so only the cases found get that
        aim = replace(aim, expected=False)
    found = search.search(aim, survey.parameters(variant), survey.evaluations, survey.max_steps)
    return shrinking.shrink(found, aim)


def _worst_of(cases: list[Scenario], aim: Aim, parameters: Parameters) -> search.Worst:
    """Of equals, the first."""
    measure = aim.measure(parameters)
    values = [measure(case.arrivals, case.prediction) for case in cases]
    worst = next(case for case, value in zip(cases, values, strict=True) if value >= max(values) - TOLERANCE)
    return search.as_worst(replace(worst, parameters=parameters), aim)


def run_survey(survey: Survey) -> pd.DataFrame:
    searches = survey.searches()
    found = [
        (variant, effort.as_a_part(partial(_bad_case, survey, variant, aim), done, len(searches)))
        for done, (variant, aim) in enumerate(searches)
    ]
    rows = []
    for variant, its_own in groupby(found, key=lambda pair: pair[0]):
        algorithm, parameters = variant.algorithm, survey.parameters(variant)
        # What hurts at one setting often hurts at another, where that search may have missed it.
        cases = [case for _, case in its_own]
        cases += [case for other, case in found if other is not variant and other.algorithm.name == algorithm.name]
        if not algorithm.is_plugin:
            cases += survey.known
        perfect, worst = (_worst_of(cases, survey.aim(algorithm, each), parameters) for each in (True, False))
        row = {
            "algorithm": algorithm.name,
            "label": variant.label,
            "parameter": variant.parameters.get(tuned_parameter(algorithm), math.nan),
            "consistency": perfect.ratio,
            "robustness": worst.ratio,
            "unbounded": worst.unbounded or perfect.unbounded,
            "consistency_case": perfect,
            "robustness_case": worst,
        }
        further = {name: value for name, value in variant.settings.items() if name not in ("lam", "beta")}
        rows.append(further | row | proven_ratios(algorithm, parameters, survey.repeated))
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)])))


def sentence(row: pd.Series, kind: str, repeated: bool) -> str:
    """About the row's "consistency" or "robustness" case."""
    how = f", when this is repeated {search.COPIES} times" if repeated else ""
    cost = {"pdla": " in fractional cost", "randomized": " on average"}.get(row["algorithm"], "")
    found = f"The worst found for {row['label']} with {KINDS[kind]}: {row[kind]:,.2f} times OPT{cost}{how}."
    return f"{found} With larger counts it has no limit." if row[f"{kind}_case"].unbounded else found


def trade_off(
    algorithms: Sequence[Choice] | Choice | None = None,
    *,
    d: float = 100,
    lams: Sequence[float] = PAPER_LAMS,
    betas: Sequence[float] = PAPER_BETAS,
    options: Mapping[str, Any] | None = None,
    repeated: bool = True,
    evaluations: int = EVALUATIONS,
    max_steps: int = search.MAX_STEPS,
    seed: int = 0,
) -> pd.DataFrame:
    """A row for each algorithm and setting, with the worst ratios that a search finds and those that are proven.

    `consistency` is the worst found with a perfect prediction, and `robustness` the worst found with any. Their cases,
    `consistency_case` and `robustness_case`, are as `find_worst` returns them. The true worst ratios lie between these
    and `proven_consistency` and `proven_robustness`, which are NaN where nothing is proven.

    With `repeated` the ratios are those of 500 copies of a case. `options` is as in `sweep`, and `evaluations` is for
    each search.
    """
    chosen, more = with_options(algorithms, options)
    survey = Survey(
        tuple(registry.several(chosen)),
        checks.as_d(d),
        each_once(lams, "lams", checks.as_lam),
        each_once(betas, "betas", checks.as_beta),
        tuple(more.items()),
        bool(repeated),
        checks.as_whole(evaluations, "evaluations", 1),
        checks.as_whole(max_steps, "max_steps", 1, search.LONGEST_CASE),
        checks.as_whole(seed, "seed"),
    )
    return run_survey(survey)
