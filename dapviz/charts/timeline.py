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
        used = {row.get(key) for row in self.rows for key in ("series", "behind")}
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
        "note": "the requests that really come",
        "hint": "drag here to draw" if editable else "",
        "colour": style.ACTUAL,
        "height": height,
        "scale": "counts",
        "atLeast": 6 if editable else 0,
        "editable": editable,
    }


def prediction_row(height: int = 70, editable: bool = True, behind: bool = True) -> Row:
    return arrivals_row(height, editable) | {
        "series": "prediction",
        "label": "Prediction",
        "note": "what the algorithms were told to expect" + (", over the arrivals in grey" if behind else ""),
        "colour": style.PREDICTED,
        "hollow": True,
        "foreseen": True,
        "behind": "arrivals" if behind else None,
    }


def lane_row(label: str, colour: str | None, acks: Steps, height: int = 36, /, **more: Unpack[Row]) -> Row:
    row: Row = {"kind": "lane", "series": "arrivals", "scale": "waiting", "acks": acks.tolist()}
    return row | {"name": label, "label": label, "colour": colour, "height": height} | more


def _cost_notes(costs: Solution | Costs, opt: float | None) -> Row:
    """Return a lane's notes about its cost and, if `opt` is given, a headline with its ratio to OPT."""
    total, parts = (
        format_cost(costs.cost),
        f"{format_count(costs.ack_cost, 'ack')} + {format_cost(costs.delay_cost)} for waiting",
    )
    notes: Row = {"note": f"{parts} = {total}", "shortNote": f"cost {total}"}
    if opt is not None:
        notes["headline"] = [f"{ratio(costs.cost, opt):,.2f}", "times OPT"]
    return notes


def solution_row(
    label: str, colour: str | None, solution: Solution, opt: float | None = None, /, **more: Unpack[Row]
) -> Row:
    return (
        lane_row(label, colour, solution.ack_steps, delays=rounded(solution.batch_delays))
        | _cost_notes(solution, opt)
        | more
    )


def run_row(run: Run) -> Row:
    notes = _cost_notes(run.costs, run.costs.opt)
    row = solution_row(run.algorithm.label, run.algorithm.colour, run, name=run.algorithm.name) | notes
    if run.basis:
        row["note"] += f", {run.basis}"
    if run.fractional_cost is not None:
        row["note"] += f" with one random draw. Its fractional cost is {run.fractional_cost:,.2f}"
        row["shortNote"] = f"one draw: {row['shortNote']}"
    return row


def race_rows(race: Race) -> list[Row]:
    best = solution_row("OPT", None, race.best)
    best["note"] = f"the cheapest for someone who knows the future: {best['note']}"
    best["headline"] = ["1.00", "the optimum"]
    return [best, *map(run_row, race.runs)]


def bands_row(label: str, colour: str, edges: Steps, symbol: str, values: Counts, /, **more: Unpack[Row]) -> Row:
    row: Row = {
        "kind": "bands",
        "height": 20,
        "scale": "none",
        "flagged": [],
        "flag": "",
        "fixed": True,
        "foreseen": True,
        "edges": edges.tolist(),
    }
    return row | {"label": label, "colour": colour, "symbol": symbol, "values": rounded(values)} | more


def partition_row(partition: Partition, **more: Unpack[Row]) -> Row:
    """Return a row of the partition's intervals, each with its τ.

    By default the heading presents the partition as η's. If η is undefined, the heading says so and gives τ.
    """
    row = bands_row(f"Error η = {partition.value:,.2f}", style.ERROR, partition.edges, "τ", partition.taus)
    row |= {"name": "partition", "guides": "5 3", "flag": "not legal", "hideFlagged": True}
    if partition.defined:
        row["note"] = "how wrong the prediction is: the errors τ of these intervals, added up"
        row["shortNote"] = "the sum of the errors τ"
    else:
        row["label"] = "η is undefined"
        row["note"] = f"no step has requests in both series, so τ = {partition.value:,.2f} is used instead"
        row["shortNote"] = f"τ = {partition.value:,.2f} is used"
    return row | more


def eta_headline(eta: Partition) -> list[str]:
    """Return the large figure and its unit for the row of η's partition."""
    return [f"{eta.value:,.2f}" if eta.defined else "undefined", "the error η"]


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


def stability_row(label: str, scenario: Scenario, acks: Steps, /, **more: Unpack[Row]) -> Row:
    """Return a row of the intervals into which `acks` cut the prediction, with their stability factors."""
    factors = stability.stability_factors(scenario.prediction, acks, scenario.parameters.d)
    unstable = [
        index for index, factor in enumerate(factors) if not stability.is_stable(factor, scenario.parameters.lam)
    ]
    return bands_row(label, style.STABLE, edges_of(acks), "stability", factors, flagged=unstable, flag="too low") | more


def stable_plan_row(scenario: Scenario) -> Row:
    acks = stability.stable_acks(scenario.prediction, scenario.parameters.d, scenario.parameters.lam)
    note = "adaptive plans an ack at the end of each, and in none would an extra ack pay for itself"
    look: Row = {"name": "stable", "frames": "Prediction", "labelBelow": True, "height": 18}
    return stability_row("Stable intervals", scenario, acks, note=note, shortNote="of the prediction") | look


def budgets_row(plan: Solution, lam: float) -> Row:
    note = "1+λ times the predicted cost of each stable interval"
    budgets = stability.budgets(plan, lam)
    return bands_row("Budgets for adaptive", style.STABLE, edges_of(plan.ack_steps), "budget", budgets, note=note)


def savings_row(scenario: Scenario, optimal: Steps, acks: Steps) -> Row:
    series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    return {
        "kind": "curve",
        "label": "Saving",
        "note": "the delay cost that one more ack at this step would save; dotted before any ack was added",
        "shortNote": "of one more ack here",
        "colour": style.STABLE,
        "height": 100,
        "scale": "saving",
        "atLeast": 1.2,
        "values": rounded(stability.savings(series, acks, d)),
        "before": rounded(stability.savings(series, optimal, d)),
        "limit": 1 - lam,
        "limitLabel": f"1 − λ = {1 - lam:.3g}",
    }
