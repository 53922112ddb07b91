"""A user's own algorithm: a plain class that is shown one step at a time, so that it cannot peek."""

import importlib.machinery
import importlib.util
import inspect
import re
import sys
import traceback
import zlib
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.jit import Records
from dapviz.core.progress import DONE, STOP, TOTAL
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, DELAY_GAUGE, Algorithm, Event, Line
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import CHOSE_ACK, CHOSE_WAIT, FORCE_ACK, Flags, follow
from dapviz.refusal import Refusal

OFFERED = ("prediction", "d", "lam", "beta", "u")
COLOURS = ("#B5651D", "#4F8A8B", "#8C8C2E")


class PluginError(Refusal):
    """A user's algorithm failed; the original error is its cause."""


class Now(NamedTuple):
    """What `step` is shown, after this step's requests have arrived."""

    t: int
    arrived: float
    waiting: float
    delay: float  # the delay cost of the waiting requests if they are acked now
    next_delay: float  # and if they wait one more step


def from_class(maker: type | partial) -> Algorithm:
    """`maker` is a class, or a `functools.partial` of one that fixes parameters of its own by name."""
    cls, own = (maker.func, maker.keywords) if isinstance(maker, partial) else (maker, {})
    if not isinstance(cls, type) or (isinstance(maker, partial) and maker.args):
        raise Refusal("a partial must be of a class, and give its parameters by name")
    name = getattr(cls, "name", cls.__name__)
    if not isinstance(name, str) or not re.fullmatch(r"[^\W_][\w+-]{0,31}", name):
        raise Refusal(f"the name of {cls.__name__} must be up to 32 letters, digits, _, + or -, not {name!r:.40}")
    if not callable(getattr(cls, "step", None)):
        raise Refusal(f"{cls.__name__} needs a method step(self, now) that returns True to ack")
    asked = {key: parameter for key, parameter in inspect.signature(cls).parameters.items() if key not in own}
    for parameter in asked.values():
        named = parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if named and parameter.name not in OFFERED and parameter.default is parameter.empty:
            raise Refusal(f"{cls.__name__} asks for {parameter.name!r}, but only {', '.join(OFFERED)} are on offer")
    wanted = [offer for offer in OFFERED if offer in asked]

    def run_class(
        arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps
    ) -> None:
        given = {key: tuple(prediction.tolist()) if key == "prediction" else getattr(rules, key) for key in wanted}
        follow(arrivals, _decisions(cls, given | own, arrivals, acks, rules.d, signal), rules.d, tape, acks)

    return Algorithm(
        name=name,
        summary=(inspect.getdoc(cls) or "Your own algorithm.").splitlines()[0],
        colour=COLOURS[zlib.crc32(name.encode()) % len(COLOURS)],
        kernel=run_class,
        events={
            CHOSE_WAIT: Event(
                "wait",
                "With {waiting} waiting, at a delay cost of {delay}, its step method says: wait.",
                "its choice to wait",
            ),
            CHOSE_ACK: Event(
                "ack",
                "With {waiting} waiting, at a delay cost of {delay}, its step method says: ack.",
                "its choice to ack",
            ),
        },
        pseudocode=(
            ARRIVE_LINE,
            Line(f"  if {cls.__name__}.step(now): ack", (CHOSE_ACK,)),
            Line("  else: wait", (CHOSE_WAIT,)),
            CLOSING_LINE,
        ),
        gauges=lambda _: (DELAY_GAUGE,),
        uses=frozenset(wanted),
        draw="u" if "u" in wanted else "",
        is_plugin=True,
        settings=dict(own),
    )


def _decisions(
    cls: type, given: dict[str, Any], arrivals: Counts, overrides: Flags, d: float, signal: Steps
) -> np.ndarray:
    wanted = np.zeros(len(arrivals), np.bool_)
    waiting = waited = 0.0
    step = None
    try:
        algorithm = cls(**given)
        for step, (count, override) in enumerate(zip(arrivals.tolist(), overrides.tolist(), strict=True)):
            waited, waiting = waited + waiting, waiting + count
            wants = wanted[step] = bool(algorithm.step(Now(step, count, waiting, waited / d, (waited + waiting) / d)))
            if override == FORCE_ACK or (wants and not override):
                waiting = waited = 0.0
            if step % 1024 == 1023:
                signal[DONE], signal[TOTAL] = step, len(arrivals)
                if signal[STOP]:
                    break
    except Exception as error:
        when = "as it was made" if step is None else f"at step {step}"
        raise PluginError(f"{cls.__name__} failed {when}: {_described(error)}") from error
    return wanted


def _described(error: BaseException) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    where = "" if isinstance(error, SyntaxError) else f" ({Path(place.filename).name}, line {place.lineno})"
    return f"{type(error).__name__}: {error}{where}"


def load(path: str) -> list[type]:
    """The classes with a `step` method that the file defines."""
    if not Path(path).is_file():
        raise Refusal(f"{path}: no such file")
    name = f"dapviz_plugin_{zlib.crc32(str(Path(path).resolve()).encode()):x}"
    loader = importlib.machinery.SourceFileLoader(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(
        importlib.machinery.ModuleSpec(name, loader, origin=path)
    )
    module.__file__ = path
    try:
        loader.exec_module(module)
    except Exception as error:
        raise PluginError(f"{path} could not be loaded: {_described(error)}") from error
    classes: list[Any] = [
        cls
        for _, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == name and hasattr(cls, "step") and not cls.__name__.startswith("_")
    ]
    if not classes:
        raise Refusal(f"{path} defines no class with a method step(self, now)")
    return list(dict.fromkeys(classes))
