"""`dapviz run`: the scoreboard for one file or link."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from dapviz import io
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.commands.plugin_flag import add_plugin_flag
from dapviz.commands.shared import (
    add_ack_cost_flag,
    add_shared_flags,
    given_parameters,
    read_options,
    read_record,
    say_which_is_ours,
    step_and_d,
)
from dapviz.core import checks, error, progress
from dapviz.core.scenario import Scenario
from dapviz.engine import running, scores
from dapviz.engine.description import with_settings
from dapviz.engine.plugins.errors import Failure, FailureHandler
from dapviz.lab.backtest import forecast, waits
from dapviz.lab.receiver.recorded import Receiver, receiver_of
from dapviz.refusal import Refusal
from dapviz.sharing import lanes, lineup, scenario_file, urls
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice
from dapviz.wording import counted

BOUND_COLUMNS = ("expected_cost", "fractional_cost", "consistency", "robustness")
SERVICE_COLUMNS = ("acks_per_second", "mean_wait_seconds", "p99_wait_seconds", "longest_wait_seconds")


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="counts, event times, a capture, a scenario or its link")
    command.add_argument("--prediction", metavar="FILE", help="read with the same flags as FILE")
    command.add_argument("--prediction-column", metavar="COLUMN", help="if it is not that of --column")
    command.add_argument("--d", type=float, help="waiting costs 1/d a step (default: 100)")
    add_ack_cost_flag(command)
    add_shared_flags(command)
    add_plugin_flag(command)


class Input(NamedTuple):
    saved: Saved
    predicted: bool  # does it have a prediction?
    notes: list[str]  # what was assumed
    receiver: Receiver | None = None  # of a capture
    step_seconds: float | None = None


def _load(source: str, flags: Namespace) -> Saved | io.Reading:
    if urls.is_link(source):
        return practice.shown_by(urls.opened(source))
    data = io.file_bytes(source)
    try:
        if scenario_file.is_scenario(data):
            return scenario_file.loads(data)
        return io.read_bytes(data, Path(source).name, read_options(flags))
    except Refusal as problem:
        raise Refusal(f"{source}: {problem}") from None


def _in_steps(flags: Namespace) -> Namespace:
    """The flags, with the --step and --d that --ack-cost stands for."""
    if flags.ack_cost is None:
        return flags
    if urls.is_link(flags.file) or scenario_file.is_scenario(data := io.file_bytes(flags.file)):
        raise Refusal("a scenario is in steps already: give --d in place of --ack-cost")
    step, d = step_and_d(read_record(data, flags.file, flags), flags)
    return Namespace(**vars(flags) | {"step": step, "d": d})


def _input(flags: Namespace) -> Input:
    first = _load(flags.file, flags)
    if isinstance(first, Saved):
        given = Input(first, True, [])
    else:
        given = Input(Saved(Scenario(first.counts), {}), bool(flags.prediction), list(first.notes))
    scenario = given.saved.scenario.changed(**given_parameters(flags))
    if isinstance(first, io.Reading):
        given = given._replace(receiver=receiver_of(first, scenario.parameters.d), step_seconds=first.step_seconds)
    if given.receiver and flags.d is None:
        given.notes.append("What an ack costs is a guess, and the ratios depend on it. Give yours with --ack-cost.")
    if flags.prediction:
        second = _load(flags.prediction, Namespace(**vars(flags) | {"column": flags.prediction_column or flags.column}))
        scenario = scenario.changed(
            prediction=second.scenario.prediction if isinstance(second, Saved) else second.counts
        )
        if isinstance(second, io.Reading):
            given.notes.extend(f"Prediction: {note}" for note in second.notes)
            if isinstance(first, io.Reading):
                checks.same_step(first.step_seconds, second.step_seconds)
    return given._replace(saved=Saved(scenario, given.saved.view))


def _given_acks(given: Input, opt: float, notes: list[str]) -> dict[str, dict[str, Any] | None]:
    """The costs of the user's own acks and of a real receiver's. They are no algorithms, and stand apart in JSON.

    It adds to `notes`.
    """
    scenario = given.saved.scenario
    rows: dict[str, dict[str, Any] | None] = {lanes.OWN: None, lanes.RECEIVER: None}
    for lane in lanes.lanes_in(given.saved):
        run = running.run(lane, scenario, opt)
        rows[lane.name] = scores.cost_row(run.costs)
        if run.basis:
            notes.append(f"The real receiver's costs, and the OPT that they are held against, are {run.basis}.")
    if given.receiver:
        rows[lanes.RECEIVER] = given.receiver.as_json()
    return rows


def _report(given: Input, on_failure: FailureHandler) -> dict[str, Any]:
    scenario, predicted, notes = given.saved.scenario, given.predicted, list(given.notes)
    if given.receiver:
        notes += [*given.receiver.findings(), *given.receiver.cautions()]
    series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
    every = [lineup.algorithm(given.saved.view, name) for name in ALGORITHMS]
    race = scores.race(scenario, [each for each in every if predicted or "prediction" not in each.uses], on_failure)
    notes += [f"The scenario sets {with_settings(each.name, each.settings)}." for each in every if each.settings]
    if missing := lineup.missing_algorithms(given.saved.view):
        notes.append(f"There is no algorithm called {', '.join(missing[:5])}. Add its file with --plugin.")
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
        "algorithms": {
            score.run.algorithm.name: score.as_row()
            | waits.of_run(scenario.arrivals, score.run.ack_steps).in_seconds(given.step_seconds)
            for score in scores.score(race, partition, on_failure)
        },
        **_given_acks(given, race.best.cost, notes),
        "notes": notes,
    }


def main(flags: Namespace) -> None:
    """Print the scoreboard. If a plug-in fails, print the other algorithms' results and then report the failure."""
    given = _input(_in_steps(flags))
    failures: list[Failure] = []
    report = progress.interruptible(lambda: _report(given, failures.append), given.saved.scenario.steps)
    if flags.json:
        print(json.dumps(report, indent=2))
    else:
        _print_report(report, given, flags)
    if failures:
        raise Refusal("\n".join(failure.message() for failure in failures))


def _print_report(report: dict[str, Any], given: Input, flags: Namespace) -> None:
    for note in report["notes"]:
        print(note, file=sys.stderr)
    size = f"{counted(report['steps'], 'step')}, {counted(report['total'], 'request')}"
    print(f"{size}, d = {report['d']:g}, lam = {report['lam']:g}")
    errors = f", eta {report['eta']:,.3f}, tau {report['tau']:,.3f}" if given.predicted else ""
    print(f"OPT {report['opt']:,.3f}{errors}", end="\n\n")
    say_which_is_ours(pd.DataFrame(index=list(report["algorithms"])))
    rows = report["algorithms"] | {f"{name} acks": report[name] for name in (lanes.RECEIVER, lanes.OWN) if report[name]}
    table = pd.DataFrame.from_dict(rows, orient="index").dropna(axis="columns", how="all")
    more = SERVICE_COLUMNS if flags.ack_cost else BOUND_COLUMNS
    formatters = {"ack_cost": "{:,.0f}".format} | dict.fromkeys(SERVICE_COLUMNS, "{:,.4g}".format)
    shown = table.filter(["ack_cost", "delay_cost", "cost", "ratio", *more])
    print(shown.to_string(float_format="{:,.3f}".format, na_rep="", formatters=formatters))
