"""The `dapviz` command: its top-level flags and its error handling. The subcommands are in dapviz.commands."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from dapviz.commands.plugin_flag import add_plugin_flag
from dapviz.refusal import Refusal
from dapviz.version import VERSION

# Each command is a module of dapviz.commands with the functions `add_flags` and `main`.
COMMANDS = {
    "run": "print the scoreboard for a file or a link",
    "backtest": "find the best rule for a record, and whether a prediction helps",
    "sweep": "run the paper's grid and write it as CSV",
    "template": "print a rule of the paper as a plug-in class, to start your own from",
    "mark": "mark the links that students hand in, as CSV",
    "export": "write scenarios as one offline page, or as figures",
}


def _import_command(command: str) -> Any:
    return import_module(f"dapviz.commands.{command}")


class _CommandParser(argparse.ArgumentParser):
    """A subcommand's parser that adds its flags only when it is used, because importing a command takes a second."""

    def parse_known_args(self, *args: Any, **named: Any) -> Any:
        _import_command(self.get_default("command")).add_flags(self)
        return super().parse_known_args(*args, **named)


def _build_parser() -> argparse.ArgumentParser:
    """Return the parser for the top-level flags, with a subcommand for each of `COMMANDS`."""
    # Abbreviated flags are disabled, because a future flag could make an abbreviation ambiguous and break a script.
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
    parser.set_defaults(command="serve")
    subcommands = parser.add_subparsers(title="commands", metavar="[COMMAND]", parser_class=_CommandParser)
    for name, purpose in COMMANDS.items():
        subcommands.add_parser(name, help=purpose, allow_abbrev=False).set_defaults(command=name)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Load any plug-ins, run the chosen command, and return the exit code. Bad input is reported on stderr."""
    for stream in (sys.stdout, sys.stderr):  # A console that lacks Greek letters must not cause an error.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    flags = _build_parser().parse_args(arguments)
    try:
        from dapviz.algorithms import registry  # Imported here, so that --help and --version do not load numba.

        for path in (*flags.plugins, *getattr(flags, "more_plugins", ())):
            registry.add_plugins(path)
        _import_command(flags.command).main(flags)
        sys.stdout.flush()
    except BrokenPipeError:  # The reading program, such as `head`, has closed the pipe.
        # Redirect the output, or Python's final flush would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Refusal, OSError) as error:
        print(f"dapviz: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130  # 128 + SIGINT, as shells report it
    return 0
