"""`dapviz backtest`: the two answers about a record of traffic."""

import json
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from dapviz import io, limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.commands.shared import add_plugin_flag, add_shared_flags, given_parameters, read_options, say_which_is_ours
from dapviz.core import progress
from dapviz.core.scenario import Parameters
from dapviz.lab.records import backtesting
from dapviz.lab.records.backtesting import Plan
from dapviz.lab.records.windows import METHODS
from dapviz.refusal import Refusal
from dapviz.teaching.examples import made_up_weeks

HELP = "find the best rule for a record, and whether a prediction helps"


def add_flags(command: ArgumentParser) -> None:
    record = command.add_mutually_exclusive_group(required=True)
    record.add_argument("file", nargs="?", metavar="FILE", help="counts, event times or a packet capture")
    record.add_argument("--synthetic", action="store_true", help="use three made-up weeks instead")
    command.add_argument("--ack-cost", metavar="TIME", help="the wait of one request that an ack is worth, as 50ms")
    command.add_argument("--d", type=float, help="the same in steps (default: a guess that suits the record)")
    command.add_argument("--window", type=int, metavar="N", help="steps in each window (default: to suit the record)")
    command.add_argument("--period", metavar="TIME", help="predict each window from this long before, as 1d")
    command.add_argument("--predict", choices=METHODS, default=METHODS[0], help="one period before, or the mean of all")
    add_shared_flags(command)
    add_plugin_flag(command)


def _record(flags: Namespace, plan: Plan) -> io.Reading:
    if flags.synthetic:
        record = io.read_bytes(made_up_weeks().encode(), "the synthetic record", read_options(flags))
        return replace(record, routine_notes=("This record is synthetic: three made-up weeks.", *record.routine_notes))
    data = io.file_bytes(flags.file)
    if io.is_scenario(data):
        raise Refusal(f"{flags.file} is a scenario, and not a record of traffic: open it with `dapviz run`")
    try:
        return backtesting.read_for(data, Path(flags.file).name, read_options(flags), plan)
    except Refusal as problem:
        raise Refusal(f"{flags.file}: {problem}") from None


def main(flags: Namespace) -> None:
    plan = Plan(flags.ack_cost, flags.d, flags.step or None, flags.window, flags.period, flags.predict)
    parameters, record = Parameters(**given_parameters(flags)), _record(flags, plan)
    found = progress.interruptible(
        lambda: backtesting.judge(record, plan, parameters, list(ALGORITHMS.values())), limits.LIBRARY_STEPS
    )
    if flags.json:
        print(json.dumps(found.as_dict(), indent=2))
        return
    for note in found.notes:
        print(note, file=sys.stderr)
    print(found, end="\n\n")
    say_which_is_ours(found.ranking.filter(list(ALGORITHMS), axis="index"))
    table = found.ranking[["ratio", "margin", "worst_ratio", "worst_start"]].join(found.trial.service_table())
    print(table.to_string(float_format="{:,.3f}".format, na_rep=""))
