"""The flag --plugin. It is separate from the other shared flags, so that `dapviz --version` imports no library."""

from argparse import ArgumentParser


def add_plugin_flag(command: ArgumentParser, dest: str = "more_plugins") -> None:
    """Add --plugin to a parser. The flag may come before or after a command's name, and each needs its own `dest`."""
    command.add_argument(
        "--plugin", dest=dest, action="append", default=[], metavar="FILE.py", help="add your own algorithms"
    )
