"""`dapviz run`: print the scoreboard for one file or link."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dapviz import io
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.commands.plugin_flag import add_plugin_flag
from dapviz.commands.shared import (
    add_ack_cost_flag,
    add_shared_flags,
    given_parameters,
    note_own_algorithms,
    read_options,
    read_record,
    step_and_d,
)
from dapviz.core import checks, error, progress
from dapviz.core.scenario import Scenario
from dapviz.engine import running, scores
from dapviz.engine.description import Algorithm, with_settings
from dapviz.engine.plugins.errors import Failure, FailureHandler
from dapviz.lab.backtest import forecast, waits
from dapviz.lab.receiver.recorded import Receiver, receiver_of
from dapviz.refusal import Refusal
from dapviz.sharing import lanes, lineup, scenario_file, urls
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice
from dapviz.wording import format_count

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
    """The scenario to run, and what was learned while reading it."""

    saved: Saved
    has_prediction: bool
    notes: list[str]  # the assumptions that were made, as sentences for the user
    receiver: Receiver | None = None  # the real receiver, if the file is a packet capture
    step_seconds: float | None = None


def _load(source: str, flags: Namespace) -> Saved | io.Reading:
    """Return the scenario in a link or a scenario file, or the counts that are read from any other file."""
    if urls.is_link(source):
        return practice.scenario_to_display(urls.parse_link(source))
    data = io.read_file_bytes(source)
    try:
        if scenario_file.is_scenario(data):
            return scenario_file.loads(data)
        return io.read_bytes(data, Path(source).name, read_options(flags))
    except Refusal as problem:
        raise Refusal(f"{source}: {problem}") from None


def _resolve_ack_cost(flags: Namespace) -> Namespace:
    """Return the flags with --step and --d derived from --ack-cost, or unchanged if there is no --ack-cost."""
    if flags.ack_cost is None:
        return flags
    data = None if urls.is_link(flags.file) else io.read_file_bytes(flags.file)
    if data is None or scenario_file.is_scenario(data):  # A link always holds a scenario.
        raise Refusal("a scenario is in steps already: give --d in place of --ack-cost")
    step, d = step_and_d(read_record(data, flags.file, flags), flags)
    return Namespace(**vars(flags) | {"step": step, "d": d})


def _read_input(flags: Namespace) -> Input:
    """Read FILE and any --prediction, and apply the parameters from the command line."""
    source = _load(flags.file, flags)
    if isinstance(source, Saved):  # A link or a scenario file, which has its own prediction and parameters.
        scenario = source.scenario.changed(**given_parameters(flags))
        given = Input(Saved(scenario, source.view), has_prediction=True, notes=[])
    else:
        scenario = Scenario(source.counts).changed(**given_parameters(flags))
        receiver = receiver_of(source, scenario.parameters.d)  # The real receiver, if the file is a packet capture.
        has_prediction = bool(flags.prediction)
        given = Input(Saved(scenario, {}), has_prediction, list(source.notes), receiver, source.step_seconds)
    if given.receiver and flags.d is None:
        given.notes.append("What an ack costs is a guess, and the ratios depend on it. Give yours with --ack-cost.")
    return _with_prediction(given, source, flags) if flags.prediction else given


def _with_prediction(given: Input, source: Saved | io.Reading, flags: Namespace) -> Input:
    """Return `given`, which was read from `source`, with the prediction from the file or link in --prediction."""
    scenario = given.saved.scenario
    prediction_flags = Namespace(**vars(flags) | {"column": flags.prediction_column or flags.column})
    prediction_source = _load(flags.prediction, prediction_flags)
    if isinstance(prediction_source, Saved):
        scenario = scenario.changed(prediction=prediction_source.scenario.prediction)
    else:
        scenario = scenario.changed(prediction=prediction_source.counts)
        given.notes.extend(f"Prediction: {note}" for note in prediction_source.notes)
        if isinstance(source, io.Reading):
            checks.check_same_step(source.step_seconds, prediction_source.step_seconds)
    return given._replace(saved=Saved(scenario, given.saved.view))


def _score_fixed_acks(given: Input, opt: float, notes: list[str]) -> dict[str, dict[str, Any] | None]:
    """Return the costs of the user's own acks and of a real receiver's, with None for whichever the input lacks.

    These are stored acks and not algorithms, so the JSON lists them separately. If the receiver is scored on the
    packets' exact times instead of on steps, a remark is appended to `notes`.
    """
    scenario = given.saved.scenario
    rows: dict[str, dict[str, Any] | None] = {lanes.OWN: None, lanes.RECEIVER: None}
    for lane in lanes.fixed_lanes(given.saved):
        run = running.run(lane, scenario, opt)
        rows[lane.name] = scores.cost_row(run.costs)
        if run.basis:  # A phrase that says how a real receiver's costs were computed.
            notes.append(f"The real receiver's costs, and the OPT that they are held against, are {run.basis}.")
    if given.receiver:
        rows[lanes.RECEIVER] = given.receiver.as_json()
    return rows


def _notes_on_algorithms(algorithms: list[Algorithm], saved: Saved) -> list[str]:
    """Return a note for each algorithm whose settings the scenario changes, and one for any unknown algorithms."""
    notes = [
        f"The scenario sets {with_settings(algorithm.name, algorithm.settings)}."
        for algorithm in algorithms
        if algorithm.settings
    ]
    if missing := lineup.missing_algorithms(saved.view):
        notes.append(f"There is no algorithm called {', '.join(missing[:5])}. Add its file with --plugin.")
    return notes


def _notes_on_input(given: Input, opt_ack_count: int, is_eta_undefined: bool) -> list[str]:
    """Return a note for each weakness of the input: an undefined η, too small a d, or no prediction."""
    arrivals, d = given.saved.scenario.arrivals, given.saved.scenario.parameters.d
    notes = []
    if is_eta_undefined:
        notes.append("No step has requests in both series, so eta is undefined, and tau is reported in its place.")
    # If OPT acks over 80% of the steps with requests, d is too small to be interesting. Tiny inputs are exempt.
    if opt_ack_count > max(10, 0.8 * np.count_nonzero(arrivals)):
        notes.append(f"At d = {d:g} nearly every step is acked. Try --d {forecast.suggested_d(arrivals):.10g}.")
    if not given.has_prediction:
        notes.append("With no --prediction, only the algorithms that need none are run.")
    return notes


def _build_report(given: Input, on_failure: FailureHandler) -> dict[str, Any]:
    """Run every algorithm that the input allows, and return the results as the object that --json prints."""
    scenario, has_prediction, notes = given.saved.scenario, given.has_prediction, list(given.notes)
    if given.receiver:
        notes += [*given.receiver.findings(), *given.receiver.cautions()]
    series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
    algorithms = [lineup.algorithm(given.saved.view, name) for name in ALGORITHMS]
    runnable = [algorithm for algorithm in algorithms if has_prediction or "prediction" not in algorithm.uses]
    race = scores.race(scenario, runnable, on_failure)  # Each algorithm's run, with OPT as `race.best`.
    # η and τ measure the prediction's error. η comes with the partition of time that attains it.
    partition = error.eta(*series, d) if has_prediction else None

    is_eta_undefined = partition is not None and not partition.defined
    notes += _notes_on_algorithms(algorithms, given.saved)
    notes += _notes_on_input(given, len(race.best.ack_steps), is_eta_undefined)

    algorithm_rows = {}
    for score in scores.score(race, partition, on_failure):
        service = waits.service_of_run(scenario.arrivals, score.run.ack_steps)  # The ack rate and the waits.
        algorithm_rows[score.run.algorithm.name] = score.as_row() | service.in_seconds(given.step_seconds)
    total = float(scenario.arrivals.sum())
    return {
        "steps": len(scenario.arrivals),
        "total": int(total) if total.is_integer() else total,
        **{name: getattr(scenario.parameters, name) for name in ("d", "lam", "beta")},
        "opt": race.best.cost,
        "eta": partition.value if partition else None,
        "tau": error.tau(*series, d) if partition else None,
        "algorithms": algorithm_rows,
        **_score_fixed_acks(given, race.best.cost, notes),
        "notes": notes,
    }


def main(flags: Namespace) -> None:
    """Print the scoreboard. If a plug-in fails, print the other algorithms' results and then report the failure."""
    given = _read_input(_resolve_ack_cost(flags))
    failures: list[Failure] = []
    report = progress.interruptible(lambda: _build_report(given, failures.append), given.saved.scenario.steps)
    if flags.json:
        print(json.dumps(report, indent=2))
    else:
        _print_report(report, given, flags)
    if failures:
        raise Refusal("\n".join(failure.message() for failure in failures))


def _print_report(report: dict[str, Any], given: Input, flags: Namespace) -> None:
    """Print the report's notes on stderr, and its summary and scoreboard on stdout."""
    for note in report["notes"]:
        print(note, file=sys.stderr)
    size = f"{format_count(report['steps'], 'step')}, {format_count(report['total'], 'request')}"
    print(f"{size}, d = {report['d']:g}, lam = {report['lam']:g}")
    errors = f", eta {report['eta']:,.3f}, tau {report['tau']:,.3f}" if given.has_prediction else ""
    print(f"OPT {report['opt']:,.3f}{errors}", end="\n\n")
    note_own_algorithms(report["algorithms"])
    rows = dict(report["algorithms"])
    for name in (lanes.RECEIVER, lanes.OWN):  # A real receiver's acks and the user's own, if the input has them.
        if report[name]:
            rows[f"{name} acks"] = report[name]
    table = pd.DataFrame.from_dict(rows, orient="index").dropna(axis="columns", how="all")
    extra_columns = SERVICE_COLUMNS if flags.ack_cost else BOUND_COLUMNS
    formatters = {"ack_cost": "{:,.0f}".format} | dict.fromkeys(SERVICE_COLUMNS, "{:,.4g}".format)
    table = table.filter(["ack_cost", "delay_cost", "cost", "ratio", *extra_columns])
    print(table.to_string(float_format="{:,.3f}".format, na_rep="", formatters=formatters))
