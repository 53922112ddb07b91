"""`dapviz template`: print one of the paper's algorithms as a plug-in file, for the user to edit."""

from argparse import ArgumentParser, Namespace

from dapviz.engine.plugins import templates


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("name", choices=templates.NAMES, help="the rule to start from")


def main(flags: Namespace) -> None:
    print(templates.source(flags.name), end="")
