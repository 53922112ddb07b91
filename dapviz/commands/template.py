"""`dapviz template`: a rule of the paper as a plug-in, to edit."""

from argparse import ArgumentParser, Namespace

from dapviz.engine.plugins import templates


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("name", choices=templates.NAMES, help="the rule to start from")


def main(flags: Namespace) -> None:
    print(templates.source(flags.name), end="")
