"""What an algorithm's file declares, so that every page can run, draw and explain it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.error import Partition
from dapviz.core.rows import Records
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.measured import Measured
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import CLOSING_ACK, IDLE, OVERRIDE, Fields, Flags, state_type
from dapviz.wording import SYMBOLS

# A plug-in's kernel may return columns for the trace that a tape cannot hold. A compiled one returns nothing.
Kernel = Callable[[Counts, Counts, Rules, Records, Flags, Steps], dict[str, np.ndarray] | None]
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


class Linear(NamedTuple):
    """The bound `times_opt` × OPT + `times_eta` × η + `plus`."""

    times_opt: float
    times_eta: float = 0.0
    plus: float = 0.0

    def at(self, opt: float, eta: float = 0.0) -> float:
        return self.times_opt * opt + self.times_eta * eta + self.plus

    def words(self) -> str:
        in_eta = f", plus {self.times_eta:,.4g} times the error η" if self.times_eta else ""
        constant = f", plus {self.plus:,.3g}" if self.plus else ""
        return f"{self.times_opt:,.3g} times OPT{in_eta}{constant}"


@dataclass(frozen=True)
class Bound:
    """One guarantee, worked out for an instance. Without a value it does not apply, and `remark` says why."""

    formula: str = ""
    value: float | None = None
    remark: str = ""
    order_only: bool = False  # a paper gives its form, and no figure
    allowance: float = 0.0  # a constant that the proof has and the stated bound lacks
    # These two speak of every case at these parameters, and not of this one alone.
    linear: Linear | None = None  # its form, which lets a search work it out for millions of cases at once
    if_perfect: float | None = None  # for one of another form: the multiple of OPT that it is on a perfect prediction

    @classmethod
    def of(cls, formula: str, linear: Linear, opt: float, eta: float = 0.0, **more: Any) -> "Bound":
        return cls(formula, linear.at(opt, eta), linear=linear, **more)


@dataclass(frozen=True)
class Facts:
    """What bounds are made of. η is a function because it alone can be slow, and None if it was stopped."""

    scenario: Scenario
    opt: float
    eta: Callable[[], Partition | None]


def with_settings(name: str, settings: Mapping[str, object]) -> str:
    """Such as "robust (λ = 0.1)"."""
    shown = ", ".join(f"{SYMBOLS.get(key, key)} = {value}" for key, value in settings.items())
    return f"{name} ({shown})" if shown else name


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
    maker: type | partial | None = None  # a plug-in's class
    settings: dict[str, object] = field(default_factory=dict)  # a plug-in's own parameters, where they were given
    origin: str = ""  # said beside its name, where it could be taken for the paper's, or for a file's latest version
    structure: Callable[[dict[str, np.ndarray], Parameters], Structure] | None = None  # from the trace's columns
    in_own_words: Callable[["Algorithm", dict[str, np.ndarray]], "Algorithm"] | None = None  # see `as_traced`
    consistency: Callable[[Facts], Bound] = NOTHING_PROVEN
    robustness: Callable[[Facts], Bound] = NOTHING_PROVEN
    proven_robustness: Callable[[Facts], Bound] | None = None  # where `robustness` is only what a paper states
    is_rounded: bool = False  # it only pictures real acks, in whole steps
    measured: Measured | None = None  # the times that such a lane is scored by, where they are known

    @property
    def label(self) -> str:
        return f"{self.name} ({self.origin})" if self.origin else self.name

    @property
    def is_plugin(self) -> bool:
        return self.maker is not None

    @property
    def has_fractional_cost(self) -> bool:
        return "fractional_cost" in self.columns

    def as_traced(self, columns: dict[str, np.ndarray]) -> "Algorithm":
        """With the events and gauges of this trace. A plug-in says what its own are only as it runs."""
        return self.in_own_words(self, columns) if self.in_own_words else self

    @property
    def reads_prediction(self) -> bool:
        return bool(self.uses & {"prediction", "prediction if any"})

    def random_draw(self, parameters: Parameters) -> str:
        """The random number that a run depends on; empty for a deterministic run."""
        return "z" if "fallback" in self.uses and parameters.fallback == "randomized" else self.draw
