"""The types with which an algorithm describes itself, so that every page can run, draw and explain it."""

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

# A kernel is called as `kernel(arrivals, prediction, rules, tape, acks, signal)`, and fills in `tape` and `acks`.
# A compiled kernel returns nothing. A plug-in's kernel may return extra columns for the trace, such as text.
Kernel = Callable[[Counts, Counts, Rules, Records, Flags, Steps], dict[str, np.ndarray] | None]
RANDOMIZED_RATIO = math.e / (math.e - 1)


class Event(NamedTuple):
    """Something that can happen at a step, such as the reason for an ack."""

    name: str
    sentence: str  # a template that the player fills in from the trace's columns, such as `{delay}`
    rule: str = ""  # if the event is a decision, the phrase that completes "Most of the loss comes from ..."


class Line(NamedTuple):
    """A line of pseudocode, and the codes of the events for which the player highlights the line."""

    text: str
    events: tuple[int, ...] = ()


class Gauge(NamedTuple):
    """A column of the trace that the player displays.

    At each step the player features one gauge: a gauge with a limit whose value the step's sentence quotes.
    """

    label: str
    value: str  # the column's name
    limit: str | float | None = None  # a column's name or a number, against which the value is drawn as a bar
    words: tuple[str, ...] = ()  # for a gauge without a limit, the text to show for the values 0, 1, 2 and so on
    phases: tuple[int, ...] = ()  # the phases in which the gauge matters, or empty for all phases
    span: float | None = None  # if given, the bar starts this far below the limit instead of at zero


class Structure(NamedTuple):
    """The modes that an algorithm went through during a run, to be drawn under its lane."""

    modes: np.ndarray  # for each step, the key in `names` of the mode that decided the step
    names: dict[int, tuple[str, str]]  # each mode's name and colour
    starts: np.ndarray  # for each step, whether a new segment starts there even if the mode stays the same
    marks: dict[str, np.ndarray]  # the steps to mark, by kind: "target", "switch", "block end" or "alarm"


class Linear(NamedTuple):
    """The bound `times_opt` × OPT + `times_eta` × η + `plus`."""

    times_opt: float
    times_eta: float = 0.0
    plus: float = 0.0

    def at(self, opt: float, eta: float = 0.0) -> float:
        """Return the bound's value for this optimal cost and prediction error."""
        return self.times_opt * opt + self.times_eta * eta + self.plus

    def words(self) -> str:
        """Return the bound as text, such as "2 times OPT, plus 1"."""
        eta_term = f", plus {self.times_eta:,.4g} times the error η" if self.times_eta else ""
        constant = f", plus {self.plus:,.3g}" if self.plus else ""
        return f"{self.times_opt:,.3g} times OPT{eta_term}{constant}"


@dataclass(frozen=True)
class Bound:
    """A guarantee, evaluated for one instance. If `value` is None, `remark` says why there is no number."""

    formula: str = ""
    value: float | None = None
    remark: str = ""
    order_only: bool = False  # True if the paper gives only the bound's order of growth, without constants
    allowance: float = 0.0  # an additive constant that the proof needs but the stated bound omits
    # The next two fields hold for every instance with the same parameters.
    linear: Linear | None = None  # the coefficients, with which a search evaluates the bound for many cases at once
    if_perfect: float | None = None  # for a bound that is not linear, its ratio to OPT when the prediction is perfect

    @classmethod
    def of(cls, formula: str, linear: Linear, opt: float, eta: float = 0.0, **other_fields: Any) -> "Bound":
        """Return a linear bound, evaluated for this optimal cost and prediction error."""
        return cls(formula, linear.at(opt, eta), linear=linear, **other_fields)


@dataclass(frozen=True)
class Facts:
    """The quantities from which an instance's bounds are computed.

    `eta` is a function, because η can be slow to compute. It returns None if the user stopped that computation.
    """

    scenario: Scenario
    opt: float
    eta: Callable[[], Partition | None]


def with_settings(name: str, settings: Mapping[str, object]) -> str:
    """Return the name followed by the settings, such as "robust (λ = 0.1)"."""
    assignments = ", ".join(f"{SYMBOLS.get(key, key)} = {value}" for key, value in settings.items())
    return f"{name} ({assignments})" if assignments else name


def no_bound(reason: str) -> Callable[[Facts], Bound]:
    """Return a bound function for an algorithm that has no such guarantee, for the given reason."""
    return lambda _: Bound(remark=reason)


IGNORES_PREDICTION = no_bound("It ignores the prediction, so a good one promises nothing better.")
NOTHING_PROVEN = no_bound("Nothing is proven about it.")

COMMON_EVENTS = {
    IDLE: Event("idle", "No requests are waiting, so there is nothing to decide."),
    CLOSING_ACK: Event(
        "closing ack",
        "The input ends here, so a closing ack answers the requests that are still waiting ({waiting}).",
        "the closing ack",
    ),
    OVERRIDE: Event("override", "", "your what-if"),
}
ARRIVE_LINE = Line("at each step, receive the new requests", (IDLE,))
CLOSING_LINE = Line("when the input ends, ack any waiting requests", (CLOSING_ACK,))
DELAY_GAUGE = Gauge("Delay cost of the waiting requests", "delay")


@dataclass(frozen=True, eq=False)
class Algorithm:
    """An online algorithm: its kernel, its guarantees, and the text with which the pages explain it.

    Attributes
    ----------
    name, summary, colour
        How the pages present the algorithm.
    kernel
        The function that makes the decisions. See `Kernel` and stepping.py.
    events
        The algorithm's own events, by the code that the kernel records for them.
    pseudocode
        The lines that the player shows.
    gauges
        A function from the parameters to the gauges that the player shows.
    columns
        The algorithm's own fields of the kernel's state that also appear in the trace.
    scratch
        The algorithm's own fields of the kernel's state that do not appear in the trace.
    state
        The record type of the kernel's state. The registry gives every algorithm the same type.
    uses
        The names of the parameters that the algorithm reads. The set also holds "prediction" if the algorithm needs a
        prediction, or "prediction if any" if a prediction is optional.
    draw
        The random number that the algorithm always draws: "z", "u", or "" for none.
    maker
        A plug-in's class, or a `functools.partial` of that class. None for a built-in algorithm.
    settings
        The values that were given for a plug-in's own parameters.
    origin
        A remark shown beside the name, where the algorithm could be mistaken for the paper's, or for the latest
        version of a plug-in.
    structure
        A function from the trace's columns and the parameters to the run's `Structure`.
    describe_from_trace
        For a plug-in, the function that implements `as_traced`.
    consistency, robustness
        Functions that return the guarantee for a good prediction, and the guarantee for any prediction.
    proven_robustness
        The guarantee that is really proven, where `robustness` is only what a paper states.
    is_rounded
        Whether the lane shows a real receiver's acks, rounded to whole steps.
    measured
        The exact times by which such a lane is scored, if they are known.
    """

    name: str
    summary: str
    colour: str
    kernel: Kernel
    events: dict[int, Event]
    pseudocode: tuple[Line, ...]
    gauges: Callable[[Parameters], tuple[Gauge, ...]]
    columns: Fields = field(default_factory=dict)
    scratch: Fields = field(default_factory=dict)
    state: np.dtype = field(default_factory=lambda: state_type([]))
    uses: frozenset[str] = field(default_factory=frozenset)
    draw: str = ""
    maker: type | partial | None = None
    settings: dict[str, object] = field(default_factory=dict)
    origin: str = ""
    structure: Callable[[dict[str, np.ndarray], Parameters], Structure] | None = None
    describe_from_trace: Callable[["Algorithm", dict[str, np.ndarray]], "Algorithm"] | None = None
    consistency: Callable[[Facts], Bound] = NOTHING_PROVEN
    robustness: Callable[[Facts], Bound] = NOTHING_PROVEN
    proven_robustness: Callable[[Facts], Bound] | None = None
    is_rounded: bool = False
    measured: Measured | None = None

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
        """Return this algorithm with the events and gauges that occur in the trace `columns`.

        A plug-in reveals its reasons only while it runs. A built-in algorithm is returned unchanged.
        """
        return self.describe_from_trace(self, columns) if self.describe_from_trace else self

    @property
    def reads_prediction(self) -> bool:
        return bool(self.uses & {"prediction", "prediction if any"})

    def random_draw(self, parameters: Parameters) -> str:
        """Return the name of the random number that a run depends on, or "" if the run is deterministic."""
        return "z" if "fallback" in self.uses and parameters.fallback == "randomized" else self.draw
