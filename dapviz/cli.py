"""The `dapviz` command: its flags, and how it fails. The commands themselves are in dapviz.commands."""

import argparse
import os
import sys
from collections.abc import Sequence

from dapviz import commands
from dapviz.algorithms import registry
from dapviz.core.scenario import FALLBACKS
from dapviz.io import OPTION_MEANINGS
from dapviz.lab.records.backtest import METHODS
from dapviz.refusal import Refusal
from dapviz.version import VERSION


def _add_shared_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--lam", type=float, metavar="L", help="λ (default: 0.1)")
    command.add_argument("--beta", type=float, metavar="B", help="β (default: 0.2)")
    command.add_argument("--fallback", choices=FALLBACKS)
    command.add_argument("--seed", type=int, metavar="S")
    command.add_argument("--count", type=float, metavar="N", help="the timer acks at so many requests (default: tuned)")
    command.add_argument("--timeout", type=int, metavar="N", help="or after so many steps (default: tuned)")
    for name, meaning in OPTION_MEANINGS.items():
        command.add_argument(f"--{name.replace('_', '-')}", help=meaning)
    command.add_argument("--json", action="store_true", help="print JSON instead of a table")


def _parser() -> argparse.ArgumentParser:
    # No abbreviated flags: a later flag would make an abbreviation ambiguous, and break a script.
    parser = argparse.ArgumentParser(
        "dapviz",
        description="Explore online acknowledgement with predictions. With no command, serves the app.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"dapviz {VERSION}")
    parser.add_argument(
        "--port", type=int, metavar="N", help="the port to serve on (default: 8501, or the next free one)"
    )
    parser.add_argument("--host", default="127.0.0.1", help="the address to serve on (default: this computer only)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(command=commands.serve)
    subcommands = parser.add_subparsers(title="commands", metavar="[COMMAND]")

    run = subcommands.add_parser("run", help="print the scoreboard for a file", allow_abbrev=False)
    run.add_argument("file", metavar="FILE", help="counts, event times, a packet capture or a scenario")
    run.add_argument("--prediction", metavar="FILE", help="read with the same flags as FILE")
    run.add_argument("--prediction-column", metavar="COLUMN", help="if it is not that of --column")
    run.add_argument("--d", type=float, help="waiting costs 1/d a step (default: 100)")
    _add_shared_flags(run)
    run.set_defaults(command=commands.run)

    backtest = subcommands.add_parser("backtest", help="say whether a prediction helps on a record", allow_abbrev=False)
    record = backtest.add_mutually_exclusive_group(required=True)
    record.add_argument("file", nargs="?", metavar="FILE", help="counts, event times or a packet capture")
    record.add_argument("--synthetic", action="store_true", help="use three made-up weeks instead")
    backtest.add_argument("--window", type=int, metavar="N", help="steps (default: a week, a day or a twelfth)")
    backtest.add_argument("--predict", choices=METHODS, default=METHODS[0], help="the window before, or their mean")
    backtest.add_argument("--d", type=float, help="waiting costs 1/d a step (default: one that suits the record)")
    _add_shared_flags(backtest)
    backtest.set_defaults(command=commands.backtest)

    sweep = subcommands.add_parser("sweep", help="run the paper's grid and write it as CSV", allow_abbrev=False)
    sweep.add_argument("--runs", type=int, default=5, metavar="N", help="instances at each rate (default: 5)")
    sweep.add_argument("--seed", type=int, default=0, metavar="S")
    sweep.add_argument("--out", required=True, metavar="FILE.csv")
    sweep.set_defaults(command=commands.sweep)

    for each, name in ((parser, "plugins"), *((command, "more_plugins") for command in (run, backtest, sweep))):
        each.add_argument(
            "--plugin", dest=name, action="append", default=[], metavar="FILE.py", help="add your own algorithms"
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # a console without Greek letters must not stop the output
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    flags = _parser().parse_args(arguments)
    try:
        for path in (*flags.plugins, *getattr(flags, "more_plugins", ())):
            registry.add_plugins(path)
        flags.command(flags)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Refusal, OSError) as error:
        print(f"dapviz: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
