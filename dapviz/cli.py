"""The `dapviz` command: its flags, and how it fails. The commands themselves are in dapviz.commands."""

import argparse
import os
import sys
from collections.abc import Sequence

from dapviz import commands
from dapviz.algorithms import registry
from dapviz.core.scenario import FALLBACKS
from dapviz.io.read_types import OPTION_MEANINGS
from dapviz.version import VERSION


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
    run.add_argument("--lam", type=float, metavar="L", help="λ (default: 0.1)")
    run.add_argument("--beta", type=float, metavar="B", help="β (default: 0.2)")
    run.add_argument("--fallback", choices=FALLBACKS)
    run.add_argument("--seed", type=int, metavar="S")
    for name, meaning in OPTION_MEANINGS.items():
        run.add_argument(f"--{name.replace('_', '-')}", help=meaning)
    run.add_argument("--json", action="store_true", help="print JSON instead of a table")
    run.set_defaults(command=commands.run)

    sweep = subcommands.add_parser("sweep", help="run the paper's grid and write it as CSV", allow_abbrev=False)
    sweep.add_argument("--runs", type=int, default=5, metavar="N", help="instances at each rate (default: 5)")
    sweep.add_argument("--seed", type=int, default=0, metavar="S")
    sweep.add_argument("--out", required=True, metavar="FILE.csv")
    sweep.set_defaults(command=commands.sweep)

    for each, name in ((parser, "plugins"), (run, "more_plugins"), (sweep, "more_plugins")):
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
    except (ValueError, OSError) as error:
        print(f"dapviz: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
