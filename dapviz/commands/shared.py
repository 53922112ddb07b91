"""The flags that several commands share, and functions that interpret those flags."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from dapviz import io, limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.durations import format_width
from dapviz.core.scenario import FALLBACKS, PARAMETER_NAMES
from dapviz.lab.backtest import backtesting
from dapviz.lab.backtest.backtesting import Plan
from dapviz.refusal import Refusal

READING_FLAGS = {
    "kind": "what a row holds: counts, events (one request), gaps (between them), running (totals) or rates (a second)",
    "column": "the column of counts: a name, a letter or a number from 1",
    "time_column": "the column of times, or none",
    "step": "the step width, such as 10ms or 5min",
    "sheet": "a workbook's sheet: a name or a number from 1",
    "flow": "a capture's flow: a number from 1, all, or udp",
    "decimal": "the decimal mark: . or ,",
    "date_order": "dmy, mdy or ymd",
    "encoding": "such as cp1251",
    "series": "one of several series or kinds of line: its label, or all",
    "time_unit": "the unit of times that are plain numbers: s, ms, us or ns",
    "missing": "zero, to count empty cells and n/a as zero",
}


def add_shared_flags(command: ArgumentParser) -> None:
    """Add the flags for the algorithms' parameters, for reading a file, and for JSON output."""
    command.add_argument("--lam", type=float, metavar="L", help="λ (default: 0.1)")
    command.add_argument("--beta", type=float, metavar="B", help="β (default: 0.2)")
    command.add_argument("--fallback", choices=FALLBACKS)
    command.add_argument("--seed", type=int, metavar="S")
    command.add_argument("--count", type=float, metavar="N", help="the timer acks at so many requests (default: tuned)")
    command.add_argument("--timeout", type=int, metavar="N", help="or after so many steps (default: tuned)")
    for name, meaning in READING_FLAGS.items():
        command.add_argument(f"--{name.replace('_', '-')}", help=meaning)
    command.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_ack_cost_flag(command: ArgumentParser) -> None:
    command.add_argument("--ack-cost", metavar="TIME", help="the wait of one request that an ack is worth, as 50ms")


def read_options(flags: Namespace) -> io.ReadOptions:
    return io.ReadOptions(**{option.name: getattr(flags, option.name) for option in fields(io.ReadOptions)})


def given_parameters(flags: Namespace) -> dict[str, Any]:
    """Return the algorithms' parameters that were set on the command line, by name."""
    return {name: value for name in PARAMETER_NAMES if (value := getattr(flags, name, None)) is not None}


def read_record(data: bytes, path: str, flags: Namespace) -> io.Reading:
    """Read a file of traffic for a backtest or for --ack-cost, naming `path` in any refusal.

    With --ack-cost, a file of request times is read at the reader's default step width, and --step is applied later.
    """
    try:
        return backtesting.read_for_plan(data, Path(path).name, read_options(flags), cost_plan(flags))
    except Refusal as problem:
        raise Refusal(f"{path}: {problem}") from None


def cost_plan(flags: Namespace) -> Plan:
    return Plan(flags.ack_cost, flags.d, flags.step or None)


def step_and_d(record: io.Reading, flags: Namespace) -> tuple[str, float]:
    """Convert --ack-cost, which is a time, to a step width such as "5ms" and to d, which is that cost in steps.

    Raise a Refusal if the whole record would then have too many steps.
    """
    traffic, d = backtesting.convert_to_steps(record, cost_plan(flags))
    step = format_width(traffic.width or 1)
    if traffic.steps > limits.LIBRARY_STEPS:
        raise Refusal(
            f"that cost needs {traffic.steps:,} steps of {step}, and the limit is {limits.LIBRARY_STEPS:,}: "
            "`dapviz backtest` tests so long a record in short windows"
        )
    return step, d


def note_own_algorithms(names: Iterable[str]) -> None:
    """Print a note on stderr for each of the named algorithms that is this project's and not the paper's."""
    for name in names:
        if ALGORITHMS[name].origin:
            print(
                f"{name} is this project's own rule. It is not the paper's, and is not peer reviewed.", file=sys.stderr
            )
