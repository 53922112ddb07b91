"""What an algorithm's file declares, so that every page can run, draw and explain it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.error import Partition
from dapviz.core.jit import Records
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import CLOSING_ACK, IDLE, OVERRIDE, Fields, Flags, state_type

Kernel = Callable[[Counts, Counts, Rules, Records, Flags, Steps], None]
RANDOMIZED_RATIO = math.e / (math.e - 1)


class Event(NamedTuple):
    """`sentence` is a template over the trace's columns: `{delay}` and the like."""

    name: str
    sentence: str
    rule: str = ""  # for one that decides: what to blame a loss on, as in "most of it comes from ..."


class Line(NamedTuple):
    """A line of pseudocode, and the events that make it the live one."""

    text: str
    events: tuple[int, ...] = ()


class Gauge(NamedTuple):
    """A column of the trace, shown against a limit (a column or a number), or in words if it has none."""

    label: str
    value: str
    limit: str | float | None = None
    words: tuple[str, ...] = ()
    phases: tuple[int, ...] = ()  # the phases in which it is watched; all if empty


class Structure(NamedTuple):
    """What an algorithm was thinking, to be drawn under its lane."""

    modes: np.ndarray  # for each step, which of `names` decided it
    names: dict[int, tuple[str, str]]  # each with its colour
    starts: np.ndarray  # for each step, whether a new stretch starts there even if the mode stays
    marks: dict[str, np.ndarray]  # the steps with a "target", a "switch", a "block end" or an "alarm"


@dataclass(frozen=True)
class Bound:
    """One guarantee, worked out for an instance. Without a value it does not apply, and `remark` says why."""

    formula: str = ""
    value: float | None = None
    remark: str = ""
    order_only: bool = False
    allowance: float = 0.0  # a constant that the proof has and the stated bound lacks


@dataclass(frozen=True)
class Facts:
    """What bounds are made of. η is a function because it alone can be slow, and None if it was stopped."""

    scenario: Scenario
    opt: float
    eta: Callable[[], Partition | None]


def no_bound(reason: str) -> Callable[[Facts], Bound]:
    return lambda _: Bound(remark=reason)


IGNORES_PREDICTION = no_bound("It ignores the prediction, so a good one promises nothing better.")
NOTHING_PROVEN = no_bound("Nothing is proven about it.")

COMMON_EVENTS = {
    IDLE: Event("idle", "Nothing is waiting, so there is nothing to decide."),
    CLOSING_ACK: Event(
        "closing ack", "The input ends here, so the closing ack clears what still waits ({waiting}).", "the closing ack"
    ),
    OVERRIDE: Event("override", "", "your what-if"),
}
ARRIVE_LINE = Line("at each step, take in the new requests", (IDLE,))
CLOSING_LINE = Line("when the input ends, ack what waits", (CLOSING_ACK,))
DELAY_GAUGE = Gauge("Delay cost of the waiting requests so far", "delay")


@dataclass(frozen=True, eq=False)
class Algorithm:
    name: str
    summary: str
    colour: str
    kernel: Kernel
    events: dict[int, Event]
    pseudocode: tuple[Line, ...]
    gauges: Callable[[Parameters], tuple[Gauge, ...]]
    columns: Fields = field(default_factory=dict)  # of its state and its trace, beyond those that all have
    scratch: Fields = field(default_factory=dict)  # of its state alone
    state: np.dtype = field(default_factory=lambda: state_type([]))  # the registry gives all of them the same
    uses: frozenset[str] = field(
        default_factory=frozenset
    )  # "prediction" or "prediction if any", and names of parameters
    draw: str = ""  # the random number that it always draws, "z" or "u"
    is_plugin: bool = False
    settings: dict[str, object] = field(default_factory=dict)  # a plug-in's own parameters, where they were given
    origin: str = ""  # said beside its name, where it could be taken for the paper's
    structure: Callable[[dict[str, np.ndarray], Parameters], Structure] | None = None  # from the trace's columns
    consistency: Callable[[Facts], Bound] = NOTHING_PROVEN
    robustness: Callable[[Facts], Bound] = NOTHING_PROVEN

    @property
    def label(self) -> str:
        return f"{self.name} ({self.origin})" if self.origin else self.name

    @property
    def reads_prediction(self) -> bool:
        return bool(self.uses & {"prediction", "prediction if any"})

    def random_draw(self, parameters: Parameters) -> str:
        """The random number that a run depends on; empty for a deterministic run."""
        return "z" if "fallback" in self.uses and parameters.fallback == "randomized" else self.draw
