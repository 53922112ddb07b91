"""Rows for the timeline component, which draws them on one time axis."""

from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from dapviz.charts import style
from dapviz.charts.timeline_types import Row
from dapviz.core import error, stability
from dapviz.core.checks import Counts, Steps, plain_numbers
from dapviz.core.cost import Solution, edges_of, price_acks, ratio
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine.measured import Costs
from dapviz.engine.running import Run
from dapviz.engine.scores import Race
from dapviz.wording import format_cost, format_count

# The explanations of one interval. The browser fills each placeholder in with that interval's number.
ABOUT_TAU = (
    "At each of these steps, take the larger of the real and the predicted count: OPT then costs {high}. "
    "Take the smaller count instead: OPT costs {low}. The error is the difference, τ = {high} − {low} = {tau}."
)
ABOUT_ILLEGAL_INTERVAL = "This interval is not legal, because none of its steps has both real and predicted requests."
ABOUT_EXTRA_ACK = "If the prediction is right, one more ack in these steps would save at most {saving} in waiting."


@dataclass
class Timeline:
    scenario: Scenario
    rows: list[Row]
    alt: str
    more_series: dict[str, Counts] = field(default_factory=dict)
    min_length: int = 10  # so that there is always room to draw

    def as_data(self) -> dict[str, Any]:
        arrivals = self.scenario.arrivals
        series = {"arrivals": arrivals, "prediction": self.scenario.prediction} | self.more_series
        used = {row.get("series") for row in self.rows}
        return {
            "length": max(self.scenario.steps, self.min_length),
            "series": {name: plain_numbers(counts) for name, counts in series.items() if name in used},
            "inputEnds": len(arrivals) if 0 < len(arrivals) < self.scenario.steps else None,
            "rows": self.rows,
            "alt": self.alt,
        }


def rounded(values: Counts) -> list[float]:
    """Round to four decimal places, which is enough to display and makes the JSON a third as long."""
    return np.round(values, 4).tolist()


def arrivals_row(height: int = 70, editable: bool = True) -> Row:
    return {
        "kind": "bars",
        "series": "arrivals",
        "label": "Arrivals",
        "note": "what really comes",
        "colour": style.ACTUAL,
        "height": height,
        "scale": "counts",
        "atLeast": 6 if editable else 0,
        "editable": editable,
    }


def prediction_row(height: int = 70, editable: bool = True) -> Row:
    """Return the prediction's bars. Directly under the arrivals they are mirrored, and differences are coloured."""
    return arrivals_row(height, editable) | {
        "series": "prediction",
        "label": "Prediction",
        "note": "what is expected",
        "mirroredNote": "pink where the two differ",
        "colour": style.PREDICTED,
        "differenceColour": style.ERROR,
        "foreseen": True,
    }


def lane_row(label: str, colour: str | None, acks: Steps, height: int = 36, /, **more: Unpack[Row]) -> Row:
    row: Row = {"kind": "lane", "series": "arrivals", "scale": "waiting", "acks": acks.tolist()}
    return row | {"name": label, "label": label, "colour": colour, "height": height} | more


def _cost_keys(costs: Solution | Costs, opt: float | None) -> Row:
    """Return a lane's cost bar and its cost in words. If `opt` is given, add the ratio to OPT as the headline."""
    parts = f"{format_count(costs.ack_cost, 'ack')} + {format_cost(costs.delay_cost)} for waiting"
    details = f"{parts} = {format_cost(costs.cost)}"
    keys: Row = {"note": parts, "details": details, "cost": {"acks": costs.ack_cost, "waiting": costs.delay_cost}}
    if opt is not None:
        keys["headline"] = [f"{ratio(costs.cost, opt):,.2f}", ""]
    return keys


def solution_row(
    label: str, colour: str | None, solution: Solution, opt: float | None = None, /, **more: Unpack[Row]
) -> Row:
    return (
        lane_row(label, colour, solution.ack_steps, delays=rounded(solution.batch_delays))
        | _cost_keys(solution, opt)
        | more
    )


def run_row(run: Run) -> Row:
    """Return an algorithm's lane. Its note and details say so if the cost depends on a random draw or on real times."""
    row = solution_row(run.algorithm.label, run.algorithm.colour, run, name=run.algorithm.name)
    row |= _cost_keys(run.costs, run.costs.opt)
    if run.basis:
        row["details"] += f", {run.basis}"
        row |= {"note": f"{row['note']}, {run.basis}", "shortNote": run.basis}
    if run.fractional_cost is not None:
        row["details"] += f" with one random draw. Its fractional cost is {run.fractional_cost:,.2f}"
        row |= {"note": f"one random draw; the fractional cost is {run.fractional_cost:,.2f}"}
        row |= {"shortNote": "one random draw"}
    return row


def race_rows(race: Race) -> list[Row]:
    """Return OPT's lane and a lane for each run. If one of several runs is clearly the best, it is marked."""
    lanes = [run_row(run) for run in race.runs]
    ratios = [round(ratio(run.costs.cost, run.costs.opt), 2) for run in race.runs]
    if len(ratios) > 1 and ratios.count(min(ratios)) == 1:
        lanes[ratios.index(min(ratios))]["headline"][1] = "closest to OPT"
    return [solution_row("OPT", None, race.best, race.best.cost), *lanes]


def bands_row(label: str, colour: str, edges: Steps, symbol: str, values: Counts, /, **more: Unpack[Row]) -> Row:
    row: Row = {
        "kind": "bands",
        "height": 25,
        "scale": "none",
        "flagged": [],
        "flag": "",
        "fixed": True,
        "foreseen": True,
        "edges": edges.tolist(),
    }
    return row | {"label": label, "colour": colour, "symbol": symbol, "values": rounded(values)} | more


def partition_row(partition: Partition, /, link: str = "", **more: Unpack[Row]) -> Row:
    """Return a bracket for each interval of the partition, with its τ. `link` is as in `Explanation`.

    By default the label presents the partition as η's. If η is undefined, the label says so and the note gives τ.
    """
    row = bands_row(f"Error η = {partition.value:,.2f}", style.ERROR, partition.edges, "τ", partition.taus)
    row |= {"name": "partition", "guides": "5 3", "flag": "not legal", "hideFlagged": True}
    row["explanation"] = {
        "title": "Error τ",
        "template": ABOUT_TAU,
        "flaggedTemplate": ABOUT_ILLEGAL_INTERVAL,
        "numbers": {"high": rounded(partition.high_costs), "low": rounded(partition.low_costs), "tau": row["values"]},
        "link": link,
    }
    if partition.defined:
        row["note"] = "the sum of the errors τ"
    else:
        row["label"] = "η is undefined"
        row["note"] = f"no step has requests in both series, so τ = {partition.value:,.2f} is used instead"
        row["shortNote"] = f"τ = {partition.value:,.2f} is used"
    return row | more


def eta_sum_row(eta: Partition, link: str) -> Row:
    """Return η's partition written as a sum, such as "0.00 + 1.30 + 1.20", whose total is in the results' column."""
    row = partition_row(eta, link, guides="")
    if not eta.defined:
        return row
    return row | {"label": "Prediction error η", "note": "", "isSum": True, "headline": [f"= {eta.value:,.2f}", ""]}


def envelope_rows(height: int) -> list[Row]:
    """Return rows of bars for the max and the min series. The timeline must have series named "max" and "min"."""
    return [
        arrivals_row(height, editable=False)
        | {
            "series": name,
            "colour": colour,
            "label": f"{name.title()} series",
            "note": f"the {size} of the two at each step",
        }
        for name, colour, size in (("max", style.ERROR, "larger"), ("min", style.ACTUAL, "smaller"))
    ]


def partition_lanes(scenario: Scenario, partition: Partition, height: int = 52) -> tuple[list[Row], dict[str, Counts]]:
    """Return lanes for the max and the min series with the optimal acks of each interval, and the two series."""
    series = dict(zip(("max", "min"), error.envelope(scenario.arrivals, scenario.prediction), strict=True))

    def lane(bars: Row, costs: Counts) -> Row:
        name, d = bars["series"], scenario.parameters.d
        acks = error.interval_acks(series[name], partition.edges, d)
        total = f"its OPT {'is' if len(costs) == 1 else 'in each interval adds up to'} {costs.sum():,.2f}"
        notes: Row = {"note": f"{bars['note']}; {total}", "shortNote": f"OPTs: {costs.sum():,.2f}"}
        delays = rounded(price_acks(series[name], acks, d).batch_delays)
        return lane_row(bars["label"], bars["colour"], acks, height, series=name, bars=True, delays=delays) | notes

    return list(map(lane, envelope_rows(height), (partition.high_costs, partition.low_costs))), series


def stability_row(label: str, scenario: Scenario, acks: Steps, /, link: str = "", **more: Unpack[Row]) -> Row:
    """Return a bracket for each interval into which `acks` cut the prediction, with its stability factor."""
    d, lam = scenario.parameters.d, scenario.parameters.lam
    factors = stability.stability_factors(scenario.prediction, acks, d)
    unstable = [index for index, factor in enumerate(factors) if not stability.is_stable(factor, lam)]
    row = bands_row(label, style.STABLE, edges_of(acks), "stability", factors, flagged=unstable, flag="too low")
    limit = f"1 − λ = {1 - lam:.3g}"
    row["explanation"] = {
        "title": "Stability",
        "template": f"{ABOUT_EXTRA_ACK} That is no more than {limit}, so the interval is stable, and needs only the "
        "ack at its end. Its stability factor is 1 − {saving} = {factor}.",
        "flaggedTemplate": f"{ABOUT_EXTRA_ACK} That is more than {limit}, so the interval is not stable.",
        "numbers": {"saving": rounded(1 - factors), "factor": row["values"]},
        "link": link,
    }
    return row | more


def stable_plan_row(scenario: Scenario, link: str = "") -> Row:
    """Return the brackets of the prediction's stable intervals. Their stability factors are shown only on demand."""
    acks = stability.stable_acks(scenario.prediction, scenario.parameters.d, scenario.parameters.lam)
    row = stability_row("Stable intervals", scenario, acks, link, name="stable", valuesOnDemand=True)
    return row | {"note": "one planned ack in each"}


def budgets_row(plan: Solution, lam: float) -> Row:
    budgets = stability.budgets(plan, lam)
    return bands_row("adaptive's budgets", style.STABLE, edges_of(plan.ack_steps), "budget", budgets)


def savings_row(scenario: Scenario, optimal: Steps, acks: Steps) -> Row:
    """Return the curve of what one more ack would save at each step, given `acks`. It is dotted for `optimal`."""
    series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    return {
        "kind": "curve",
        "label": "Saving",
        "colour": style.STABLE,
        "height": 100,
        "scale": "saving",
        "atLeast": 1.2,
        "values": rounded(stability.savings(series, acks, d)),
        "before": rounded(stability.savings(series, optimal, d)),
        "limit": 1 - lam,
        "limitLabel": f"1 − λ = {1 - lam:.3g}",
    }
