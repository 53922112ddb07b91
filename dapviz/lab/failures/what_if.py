"""Forks of a run, as a link holds them: a stack of words such as "ack 12" or "wait 15"."""

import re
from collections.abc import Iterable

from dapviz.engine.running import Overrides


def as_words(step: int, ack: bool) -> str:
    return f"{'ack' if ack else 'wait'} {step}"


def as_overrides(stack: Iterable[object], steps: int) -> Overrides:
    """Whatever else a link holds there, and a step that the input no longer has, is passed over."""
    matches = (re.fullmatch(r"(ack|wait) ([0-9]{1,9})", str(words)) for words in stack)
    return tuple((int(match[2]), match[1] == "ack") for match in matches if match and int(match[2]) < steps)
