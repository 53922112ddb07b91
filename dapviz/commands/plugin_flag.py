"""The flag --plugin. It stands apart from the other shared flags, so that `dapviz --version` imports no library."""

from argparse import ArgumentParser


def add_plugin_flag(command: ArgumentParser, dest: str = "more_plugins") -> None:
    """It may stand before a command's name and after it. Each place needs a `dest` of its own."""
    command.add_argument(
        "--plugin", dest=dest, action="append", default=[], metavar="FILE.py", help="add your own algorithms"
    )
