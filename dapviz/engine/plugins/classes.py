"""From a user's class to an algorithm that every page can run."""

import inspect
import re
from functools import partial

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.rows import Records
from dapviz.engine.description import DELAY_GAUGE, Algorithm
from dapviz.engine.plugins import asking, reasons
from dapviz.engine.plugins.errors import PluginError
from dapviz.engine.plugins.parameters import OFFERED, named_parameters
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, follow
from dapviz.refusal import Refusal

# The mid tones that are furthest from the built-in algorithms' colours, also for the red-green colour-blind.
COLOURS = ("#E650E6", "#587000", "#784696", "#9AA59A")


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
    asked = {key: parameter for key, parameter in named_parameters(cls).items() if key not in own}
    for key, parameter in asked.items():
        if key not in OFFERED and parameter.default is parameter.empty:
            raise Refusal(
                f"{cls.__name__} asks for {key!r}, but only {', '.join(OFFERED)} are on offer: give it a value or a "
                "default"
            )
    wanted = [offer for offer in OFFERED if offer in asked]

    def run_class(
        arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps
    ) -> dict[str, np.ndarray] | None:
        given = {key: tuple(prediction.tolist()) if key == "prediction" else getattr(rules, key) for key in wanted}
        try:
            answers = asking.collect_answers(cls, given | own, arrivals, acks, rules.d, signal)
        except PluginError as error:
            error.algorithm_name, error.arrivals, error.prediction = name, arrivals, prediction
            raise
        follow(arrivals, answers.acks, rules.d, tape, acks)
        is_recording = len(tape) > 1
        return reasons.columns(answers, tape[:-1]["event"]) if is_recording else None

    return Algorithm(
        name=name,
        summary=(inspect.getdoc(cls) or "Your own algorithm.").splitlines()[0],
        colour=COLOURS[0],
        kernel=run_class,
        events=reasons.PLAIN_EVENTS,
        pseudocode=reasons.pseudocode(cls, reasons.PLAIN_EVENTS),
        gauges=lambda _: (DELAY_GAUGE,),
        uses=frozenset(wanted),
        draw="u" if "u" in wanted else "",
        maker=maker,
        settings=dict(own),
        in_own_words=partial(reasons.in_own_words, cls),
    )
