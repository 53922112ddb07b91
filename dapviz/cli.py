"""The `dapviz` command: its own flags, and how it fails. The commands are in dapviz.commands."""

import argparse
import os
import sys
from collections.abc import Sequence

from dapviz.algorithms import registry
from dapviz.commands import backtest, export, mark, run, serve, sweep
from dapviz.commands.shared import add_plugin_flag
from dapviz.refusal import Refusal
from dapviz.version import VERSION

COMMANDS = {"run": run, "backtest": backtest, "sweep": sweep, "mark": mark, "export": export}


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
    add_plugin_flag(parser, "plugins")
    parser.set_defaults(command=serve.main)
    subcommands = parser.add_subparsers(title="commands", metavar="[COMMAND]")

    for name, module in COMMANDS.items():
        command = subcommands.add_parser(name, help=module.HELP, allow_abbrev=False)
        module.add_flags(command)
        command.set_defaults(command=module.main)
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
