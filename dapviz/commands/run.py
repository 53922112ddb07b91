"""`dapviz run`: the scoreboard for one file."""

import json
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import pandas as pd

from dapviz import io
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.commands.shared import (
    add_plugin_flag,
    add_shared_flags,
    given_parameters,
    load,
    say_which_is_ours,
)
from dapviz.core import error, progress
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.lab.records import forecast
from dapviz.wording import counted

HELP = "print the scoreboard for a file"


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="counts, event times, a packet capture or a scenario")
    command.add_argument("--prediction", metavar="FILE", help="read with the same flags as FILE")
    command.add_argument("--prediction-column", metavar="COLUMN", help="if it is not that of --column")
    command.add_argument("--d", type=float, help="waiting costs 1/d a step (default: 100)")
    add_shared_flags(command)
    add_plugin_flag(command)


def _scenario(flags: Namespace) -> tuple[Scenario, bool, list[str]]:
    """The scenario, whether it has a prediction, and what was assumed."""
    first = load(flags.file, flags)
    scenario, notes = (first, []) if isinstance(first, Scenario) else (Scenario(first.counts), list(first.notes))
    if flags.prediction:
        second = load(flags.prediction, Namespace(**vars(flags) | {"column": flags.prediction_column or flags.column}))
        scenario = scenario.changed(prediction=second.prediction if isinstance(second, Scenario) else second.counts)
        if isinstance(second, io.Reading):
            notes += [f"Prediction: {note}" for note in second.notes]
            if isinstance(first, io.Reading):
                io.check_same_step(first, second)
    return scenario.changed(**given_parameters(flags)), bool(flags.prediction) or isinstance(first, Scenario), notes


def _report(scenario: Scenario, predicted: bool, notes: list[str]) -> dict[str, Any]:
    series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
    race = scores.race(scenario, [each for each in ALGORITHMS.values() if predicted or "prediction" not in each.uses])
    partition = error.eta(*series, d) if predicted else None
    if len(race.best.ack_steps) > max(10, (scenario.arrivals > 0).sum() * 0.8):
        notes.append(
            f"At d = {d:g} nearly every step is acked. Try --d {forecast.suggested_d(scenario.arrivals):.10g}."
        )
    if not predicted:
        notes.append("With no --prediction, only the algorithms that need none are run.")
    total = float(scenario.arrivals.sum())
    return {
        "steps": len(scenario.arrivals),
        "total": int(total) if total.is_integer() else total,
        **{name: getattr(scenario.parameters, name) for name in ("d", "lam", "beta")},
        "opt": race.best.cost,
        "eta": partition and partition.value,
        "tau": partition and error.tau(*series, d),
        "algorithms": {score.run.algorithm.name: score.as_row() for score in scores.score(race, partition)},
        "notes": notes,
    }


def main(flags: Namespace) -> None:
    scenario, predicted, notes = _scenario(flags)
    report = progress.interruptible(lambda: _report(scenario, predicted, notes), scenario.steps)
    if flags.json:
        print(json.dumps(report, indent=2))
        return
    for note in notes:
        print(note, file=sys.stderr)
    size = f"{counted(report['steps'], 'step')}, {counted(report['total'], 'request')}"
    print(f"{size}, d = {report['d']:g}, lam = {report['lam']:g}")
    print(
        f"OPT {report['opt']:,.3f}" + (f", eta {report['eta']:,.3f}, tau {report['tau']:,.3f}" if predicted else ""),
        end="\n\n",
    )
    table = pd.DataFrame.from_dict(report["algorithms"], orient="index").dropna(axis="columns", how="all")
    say_which_is_ours(table)
    shown = ["ack_cost", "delay_cost", "cost", "ratio", "expected_cost", "fractional_cost", "consistency", "robustness"]
    print(
        table.filter(shown).to_string(
            float_format="{:,.3f}".format, na_rep="", formatters={"ack_cost": "{:,.0f}".format}
        )
    )
