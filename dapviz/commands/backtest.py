"""`dapviz backtest`: the verdict on a record of traffic."""

import json
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from dapviz import io, limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.commands.shared import (
    add_plugin_flag,
    add_shared_flags,
    given_parameters,
    load,
    read_options,
    say_which_is_ours,
)
from dapviz.core import checks, progress
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.records import backtest as backtests
from dapviz.lab.records import forecast
from dapviz.lab.records.backtest import METHODS
from dapviz.refusal import Refusal
from dapviz.teaching.examples import made_up_weeks
from dapviz.wording import counted

HELP = "say whether a prediction helps on a record"


def add_flags(command: ArgumentParser) -> None:
    record = command.add_mutually_exclusive_group(required=True)
    record.add_argument("file", nargs="?", metavar="FILE", help="counts, event times or a packet capture")
    record.add_argument("--synthetic", action="store_true", help="use three made-up weeks instead")
    command.add_argument("--window", type=int, metavar="N", help="steps (default: a week, a day or a twelfth)")
    command.add_argument("--predict", choices=METHODS, default=METHODS[0], help="the window before, or their mean")
    command.add_argument("--d", type=float, help="waiting costs 1/d a step (default: one that suits the record)")
    add_shared_flags(command)
    add_plugin_flag(command)


def main(flags: Namespace) -> None:
    if flags.synthetic:
        record = io.read_bytes(made_up_weeks().encode(), "the synthetic record", read_options(flags))
    elif isinstance(loaded := load(flags.file, flags), Scenario):
        raise Refusal(f"{flags.file} is a scenario, and not a record of traffic: open it with `dapviz run`")
    else:
        record = loaded
    counts, notes = (
        record.counts,
        [*["This record is synthetic: three made-up weeks."] * flags.synthetic, *record.notes],
    )
    usual = backtests.suggested_window(len(counts), record.step_seconds)
    window = checks.as_whole(usual if flags.window is None else flags.window, "the window", 1, limits.LIBRARY_STEPS)
    parameters = replace(Parameters(forecast.suggested_d(counts)), **given_parameters(flags))
    found = progress.interruptible(
        lambda: backtests.backtest(counts, window, flags.predict, parameters, list(ALGORITHMS.values())), len(counts)
    )
    meaning = backtests.meaning_of_d(parameters.d, counts, record.step_seconds)
    if flags.json:
        report = {"window": window, "windows": len(found.ratios), "d": parameters.d, "helps": found.helps}
        ranking = json.loads(found.ranking.to_json(orient="index"))
        print(
            json.dumps(
                report | {"verdict": found.verdict(), "algorithms": ranking, "notes": [*notes, meaning]}, indent=2
            )
        )
        return
    for note in notes:
        print(note, file=sys.stderr)
    print(found.verdict(), f"A window is {counted(window, 'step')}. {meaning}", "", sep="\n")
    say_which_is_ours(found.ranking)
    print(found.ranking.to_string(float_format="{:,.3f}".format, na_rep=""))
