"""Consistency against robustness: the worst ratio with a perfect prediction, and the worst with any prediction."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core import checks
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm
from dapviz.lab import effort
from dapviz.lab.failures import annealing, search, shrinking
from dapviz.lab.failures.aims import Aim
from dapviz.lab.failures.proven import proven_ratios
from dapviz.lab.sweeps.sweeping import PAPER_BETAS, PAPER_LAMS
from dapviz.lab.sweeps.variants import Variant, distinct_values, expand_options, make_variants, tuned_parameter

DEFAULT_EVALUATIONS = 20_000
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
class TradeOffSurvey:
    """The searches that measure the consistency and the robustness of several algorithms at several settings."""

    algorithms: tuple[Algorithm, ...]
    d: float = 100.0
    lams: tuple[float, ...] = PAPER_LAMS
    betas: tuple[float, ...] = PAPER_BETAS
    other_parameters: tuple[tuple[str, tuple[Any, ...]], ...] = ()  # further built-in parameters, with their values
    repeated: bool = True
    evaluations: int = DEFAULT_EVALUATIONS
    max_steps: int = annealing.DEFAULT_MAX_STEPS
    seed: int = 0
    known_cases: tuple[Scenario, ...] = ()  # bad cases to try as well, because a brief search may miss them

    def variants(self) -> list[Variant]:
        return make_variants(self.algorithms, {"lam": self.lams, "beta": self.betas, **dict(self.other_parameters)})

    def parameters(self, variant: Variant) -> Parameters:
        return Parameters(self.d, seed=self.seed, **variant.parameters)

    def aim(self, algorithm: Algorithm, perfect: bool) -> Aim:
        """Return the objective of a search: the algorithm's ratio to OPT, with a `perfect` prediction or with any.

        It uses the cost that the proven bounds are about: the fractional cost if the algorithm has one, and otherwise
        the expected cost.
        """
        copies = search.REPEATED_COPIES if self.repeated else 1
        return Aim(algorithm, copies=copies, expected=not algorithm.has_fractional_cost, perfect=perfect)

    def searches(self) -> list[tuple[Variant, Aim]]:
        """List the searches to run, each as an algorithm with its parameter values and the objective to maximise.

        Each gets a search with a perfect prediction and, unless it ignores the prediction, a search with any.
        """
        searches = []
        for variant in self.variants():
            searches.append((variant, self.aim(variant.algorithm, perfect=True)))
            if variant.algorithm.reads_prediction:
                searches.append((variant, self.aim(variant.algorithm, perfect=False)))
        return searches

    def estimate_work(self) -> float:
        """Estimate the work of all searches, where one compiled step of an algorithm is one unit."""
        return sum(
            annealing.estimate_work(aim, self.parameters(variant), self.evaluations) for variant, aim in self.searches()
        )


def _search_and_shrink(survey: TradeOffSurvey, variant: Variant, aim: Aim) -> Scenario:
    """Search for the input on which one algorithm does worst, and return that input in its smallest form.

    `variant` is the algorithm with its parameter values, `aim` is the ratio to maximise, and `survey` holds the
    settings that all searches share, such as d and the budget.
    """
    if variant.algorithm.is_plugin:
        # An expected cost takes hundreds of runs, which is too slow in Python, so score one random run instead.
        aim = replace(aim, expected=False)
    case = annealing.search(aim, survey.parameters(variant), survey.evaluations, survey.max_steps)
    return shrinking.shrink(case, aim)


def _pick_worst(cases: list[Scenario], aim: Aim, parameters: Parameters) -> search.Worst:
    """Evaluate the cases at these parameters, and return the first that maximises `aim`, which is a ratio to OPT."""
    evaluate = aim.value_function(parameters)
    values = [evaluate(case.arrivals, case.prediction) for case in cases]
    lowest_tying_value = max(values) - TOLERANCE
    worst = next(case for case, value in zip(cases, values, strict=True) if value >= lowest_tying_value)
    return search.make_result(replace(worst, parameters=parameters), aim)


def _candidate_cases(survey: TradeOffSurvey, variant: Variant, found: list[tuple[Variant, Scenario]]) -> list[Scenario]:
    """List the inputs that may be the worst for `variant`, which is one algorithm at one setting of its parameters.

    `found` pairs every searched variant with its result. This variant's own results come first. The results at the
    algorithm's other settings follow, because a case that hurts at one setting often hurts at another, where the search
    may have missed it. A built-in algorithm also gets the survey's known bad cases.
    """
    name = variant.algorithm.name
    cases = [case for searched, case in found if searched is variant]
    cases += [case for searched, case in found if searched is not variant and searched.algorithm.name == name]
    return cases if variant.algorithm.is_plugin else [*cases, *survey.known_cases]


def _result_row(survey: TradeOffSurvey, variant: Variant, cases: list[Scenario]) -> dict[str, Any]:
    """Build the row of the `trade_off` table for `variant`, which is one algorithm at one setting of its parameters.

    Its consistency is its worst ratio on those `cases` that have a perfect prediction, and its robustness is its worst
    ratio on all of them.
    """
    algorithm, parameters = variant.algorithm, survey.parameters(variant)
    consistency_case = _pick_worst(cases, survey.aim(algorithm, perfect=True), parameters)
    robustness_case = _pick_worst(cases, survey.aim(algorithm, perfect=False), parameters)
    return {
        # λ and β share the column "parameter". Every other setting gets a column of its own.
        **{name: value for name, value in variant.settings.items() if name not in ("lam", "beta")},
        "algorithm": algorithm.name,
        "label": variant.label,
        "parameter": variant.parameters.get(tuned_parameter(algorithm), math.nan),
        "consistency": consistency_case.ratio,
        "robustness": robustness_case.ratio,
        "unbounded": robustness_case.unbounded or consistency_case.unbounded,
        "consistency_case": consistency_case,
        "robustness_case": robustness_case,
        **proven_ratios(algorithm, parameters, survey.repeated)._asdict(),
    }


def run_survey(survey: TradeOffSurvey) -> pd.DataFrame:
    """Search for every algorithm's worst ratios, and return the table that `trade_off` documents.

    The table has a row for each variant, which is one algorithm at one setting of its parameters.
    """
    searches = survey.searches()
    found = []
    for done, (variant, aim) in enumerate(searches):
        worst_case = effort.run_subtask(partial(_search_and_shrink, survey, variant, aim), done, len(searches))
        found.append((variant, worst_case))
    variants = dict.fromkeys(variant for variant, _ in searches)
    rows = [_result_row(survey, variant, _candidate_cases(survey, variant, found)) for variant in variants]
    option_columns = dict.fromkeys(name for row in rows for name in row if name not in COLUMNS)
    return pd.DataFrame(rows, columns=[*COLUMNS, *option_columns])


def describe_case(row: pd.Series, kind: str, repeated: bool) -> str:
    """Say how bad a row's "consistency" or "robustness" case is, and on which cost that was measured."""
    repetition = f", when this is repeated {search.REPEATED_COPIES} times" if repeated else ""
    cost = {"pdla": " in fractional cost", "randomized": " on average"}.get(row["algorithm"], "")
    sentence = f"The worst found for {row['label']} with {KINDS[kind]}: {row[kind]:,.2f} times OPT{cost}{repetition}."
    return f"{sentence} With larger counts it has no limit." if row[f"{kind}_case"].unbounded else sentence


def trade_off(
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None = None,
    *,
    d: float = 100,
    lams: Sequence[float] = PAPER_LAMS,
    betas: Sequence[float] = PAPER_BETAS,
    options: Mapping[str, Any] | None = None,
    repeated: bool = True,
    evaluations: int = DEFAULT_EVALUATIONS,
    max_steps: int = annealing.DEFAULT_MAX_STEPS,
    seed: int = 0,
) -> pd.DataFrame:
    """Search for each algorithm's worst ratio with a perfect prediction, and its worst ratio with any prediction.

    The true worst ratios lie between those that the searches find and the proven bounds. `dapviz.plot` draws both.

    Parameters
    ----------
    algorithms : str, class or a sequence of them, optional
        Names of built-in algorithms, or classes of your own. The default is every algorithm.
    d : float, default 100
        An ack costs 1, and a request costs 1/d for each step that it waits.
    lams : sequence of float, default (0.58, 0.32, 0.1)
        The values of λ, for the algorithms that use λ.
    betas : sequence of float, default (1.0, 0.6, 0.2)
        The values of β, for pdla.
    options : mapping, optional
        Values for the algorithms' other parameters, such as ``{"timeout": [2, 4]}``. See `sweep`.
    repeated : bool, default True
        Look for failures that last, by evaluating 500 consecutive copies of each case.
    evaluations : int, default 20_000
        The number of cases that each search tries.
    max_steps : int, default 24
        The length of the longest case to try.
    seed : int, default 0
        The same seed gives the same result.

    Returns
    -------
    pandas.DataFrame
        A row for each algorithm and setting, with a column for each option and these columns:

        - `algorithm`, `label`, `parameter`: the name, the name with its settings, and its λ or β.
        - `consistency`, `robustness`: the worst ratio found with a perfect prediction, and with any prediction. The
          cost is the expected cost for a randomized algorithm, and the fractional cost for pdla.
        - `unbounded`: whether larger counts raise the ratio without limit.
        - `proven_consistency`, `proven_robustness`: the bounds on the two ratios, or NaN where nothing is proven.
        - `constant`: the additive cost that `proven_robustness` leaves out.
        - `stated_only`: whether `proven_robustness` is only stated in a paper, without a proof.
        - `consistency_case`, `robustness_case`: the two cases, in the form that `find_worst` returns.

    Examples
    --------
    >>> import dapviz
    >>> rows = dapviz.trade_off("greedy", d=4, repeated=False, evaluations=200)
    >>> rows[["label", "consistency", "robustness", "proven_robustness"]].round(2)
        label  consistency  robustness  proven_robustness
    0  greedy          2.0         2.0                2.0
    """
    choices, other_parameters = expand_options(algorithms, options)
    survey = TradeOffSurvey(
        algorithms=tuple(registry.find_all(choices)),
        d=checks.as_d(d),
        lams=distinct_values(lams, "lams", checks.as_lam),
        betas=distinct_values(betas, "betas", checks.as_beta),
        other_parameters=tuple(other_parameters.items()),
        repeated=bool(repeated),
        evaluations=checks.as_whole(evaluations, "evaluations", 1),
        max_steps=checks.as_whole(max_steps, "max_steps", 1, annealing.LONGEST_CASE),
        seed=checks.as_whole(seed, "seed"),
    )
    return run_survey(survey)
