"""Converting a user's class to an `Algorithm` that every page can run."""

import inspect
import re
from collections.abc import Collection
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

# The mid tones that differ most from the built-in algorithms' colours, also with red-green colour blindness.
COLOURS = ("#E650E6", "#587000", "#784696", "#9AA59A")
VALID_NAME = re.compile(r"[^\W_][\w+-]{0,31}")


def from_class(maker: type | partial) -> Algorithm:
    """Validate a plug-in class, and return an `Algorithm` that runs it.

    `maker` is the class, or a `functools.partial` of the class that sets some of its parameters by keyword.
    """
    cls, fixed_arguments = (maker.func, maker.keywords) if isinstance(maker, partial) else (maker, {})
    if not isinstance(cls, type) or (isinstance(maker, partial) and maker.args):
        raise Refusal("a partial must be of a class, and give its parameters by name")
    name = getattr(cls, "name", cls.__name__)
    if not isinstance(name, str) or not VALID_NAME.fullmatch(name):
        raise Refusal(f"the name of {cls.__name__} must be up to 32 letters, digits, _, + or -, not {name!r:.40}")
    if not callable(getattr(cls, "step", None)):
        raise Refusal(f"{cls.__name__} needs a method step(self, now) that returns True to ack")
    supplied_names = _parameters_to_supply(cls, fixed_arguments)

    def plugin_kernel(
        arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps
    ) -> dict[str, np.ndarray] | None:
        """Run the plug-in behind the signature of a built-in algorithm, and write a 0 or 1 per step to `acks`.

        `acks` initially holds the user's overrides. The last row of `tape` is the run's state, and any earlier rows
        receive a trace. If there is a trace, return extra columns with the plug-in's reasons. `signal` is the shared
        array for progress and cancellation.
        """
        arguments: dict[str, object] = {}  # the values that the plug-in's constructor asks for
        for key in supplied_names:
            if key == "prediction":
                arguments[key] = tuple(prediction.tolist())
            else:
                arguments[key] = getattr(rules, key)
        try:
            answers = asking.collect_answers(cls, arguments | fixed_arguments, arrivals, acks, rules.d, signal)
        except PluginError as error:
            error.algorithm_name, error.arrivals, error.prediction = name, arrivals, prediction
            raise
        follow(arrivals, answers.acks, rules.d, tape, acks)  # Replay the decisions to compute their costs.
        is_recording = len(tape) > 1
        return reasons.trace_columns(answers, tape[:-1]["event"]) if is_recording else None

    return Algorithm(
        name=name,
        summary=(inspect.getdoc(cls) or "Your own algorithm.").splitlines()[0],
        colour=COLOURS[0],
        kernel=plugin_kernel,
        events=reasons.PLAIN_EVENTS,
        pseudocode=reasons.pseudocode(cls, reasons.PLAIN_EVENTS),
        gauges=lambda _: (DELAY_GAUGE,),
        uses=frozenset(supplied_names),
        draw="u" if "u" in supplied_names else "",  # A plug-in that asks for the random number u is randomized.
        maker=maker,
        settings=dict(fixed_arguments),
        describe_from_trace=partial(reasons.describe_from_trace, cls),
    )


def _parameters_to_supply(cls: type, fixed_names: Collection[str]) -> list[str]:
    """Return the names of the constructor's parameters that dapviz must supply, such as `d` and `prediction`.

    Refuse a class with any other parameter that has neither a default nor a value among `fixed_names`.
    """
    unfixed = {name: parameter for name, parameter in named_parameters(cls).items() if name not in fixed_names}
    for name, parameter in unfixed.items():
        if name not in OFFERED and parameter.default is parameter.empty:
            raise Refusal(
                f"{cls.__name__} asks for {name!r}, but only {', '.join(OFFERED)} are on offer: give it a value or a "
                "default"
            )
    return [name for name in OFFERED if name in unfixed]
