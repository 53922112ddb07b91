"""The what-ifs of a run in the form that a link stores: a list of strings such as "ack 12" or "wait 15"."""

import re
from collections.abc import Iterable

from dapviz.engine.running import Overrides


def encode_override(step: int, ack: bool) -> str:
    """Encode the decision to ack or to wait at a step."""
    return f"{'ack' if ack else 'wait'} {step}"


def decode_overrides(entries: Iterable[object], steps: int) -> Overrides:
    """Decode stored what-ifs, such as "ack 12" or "wait 15", into pairs of a step and whether to ack there.

    A what-if forces an algorithm's decision. Malformed entries, and those beyond an input of `steps` steps, are
    ignored.
    """
    overrides = []
    for entry in entries:
        if match := re.fullmatch(r"(ack|wait) ([0-9]{1,9})", str(entry)):
            decision, step = match[1], int(match[2])
            if step < steps:
                overrides.append((step, decision == "ack"))
    return tuple(overrides)
