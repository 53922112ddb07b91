"""`dapviz backtest`: find the best rule for a record of traffic, and whether a prediction helps on it."""

import json
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from dapviz import io, limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.commands.plugin_flag import add_plugin_flag
from dapviz.commands.shared import (
    add_ack_cost_flag,
    add_shared_flags,
    cost_plan,
    given_parameters,
    note_own_algorithms,
    read_options,
    read_record,
)
from dapviz.core import progress
from dapviz.core.scenario import Parameters
from dapviz.lab import made_up_records
from dapviz.lab.backtest import backtesting
from dapviz.lab.backtest.result import RECEIVER_ROW_NOTE, Backtest
from dapviz.lab.backtest.windows import METHODS
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file


def add_flags(command: ArgumentParser) -> None:
    """Declare the command's arguments."""
    record = command.add_mutually_exclusive_group(required=True)
    record.add_argument("file", nargs="?", metavar="FILE", help="counts, event times or a packet capture")
    record.add_argument("--synthetic", action="store_true", help="use three made-up weeks instead")
    add_ack_cost_flag(command)
    command.add_argument("--d", type=float, help="the same in steps (default: a guess that suits the record)")
    command.add_argument("--window", type=int, metavar="N", help="steps in each window (default: to suit the record)")
    command.add_argument("--period", metavar="TIME", help="predict each window from this long before, as 1d")
    command.add_argument(
        "--predict", choices=METHODS, help="one period before, or the mean of all (default: as needed)"
    )
    add_shared_flags(command)
    add_plugin_flag(command)


def _load_record(flags: Namespace) -> io.Reading:
    """Read the file that the command line names, or the synthetic record if `--synthetic` is given."""
    if flags.synthetic:
        record = io.read_bytes(made_up_records.weeks().encode(), "the synthetic record", read_options(flags))
        return replace(record, routine_notes=("This record is synthetic: three made-up weeks.", *record.routine_notes))
    data = io.read_file_bytes(flags.file)
    if scenario_file.is_scenario(data):
        raise Refusal(f"{flags.file} is a scenario, and not a record of traffic: open it with `dapviz run`")
    return read_record(data, flags.file, flags)


def main(flags: Namespace) -> None:
    """Run the backtest, and print the result as JSON or as text. A plug-in's failure is reported after the result."""
    plan = replace(cost_plan(flags), window=flags.window, period=flags.period, predict=flags.predict)
    parameters, record = Parameters(**given_parameters(flags)), _load_record(flags)
    algorithms = list(ALGORITHMS.values())
    result, failures = progress.interruptible(
        lambda: backtesting.run_without_failing_plugins(record, plan, parameters, algorithms), limits.LIBRARY_STEPS
    )
    if flags.json:
        print(json.dumps(result.as_dict(), indent=2))
    else:
        _print_report(result)
    if failures:
        raise Refusal("\n".join(failures))


def _print_report(result: Backtest) -> None:
    """Print the verdicts and the table of rules to stdout, and the notes about them to stderr."""
    for note in result.notes:
        print(note, file=sys.stderr)
    print(result)
    if result.trial.has_too_short_windows:  # The rules cannot be compared, so a ranking would mislead.
        return
    print()
    note_own_algorithms(result.ranking.filter(list(ALGORITHMS), axis="index").index)
    if result.receiver:
        print(RECEIVER_ROW_NOTE, file=sys.stderr)
    summary = result.table()
    ratio_column, service_columns = summary[["ratio"]], summary.drop(columns="ratio")
    # `worst_start` is a step, so it is made text to keep it from being printed with decimals.
    window_columns = result.ranking[["margin", "worst_ratio", "worst_start"]].astype({"worst_start": str})
    table = ratio_column.join(window_columns).join(service_columns)
    print(table.to_string(float_format="{:,.3f}".format, na_rep=""))
