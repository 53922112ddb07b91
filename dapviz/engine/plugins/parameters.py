"""The parameters of a plug-in's constructor: those that dapviz supplies, and the plug-in's own."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NamedTuple, get_args, get_origin

from dapviz.engine.description import Algorithm

OFFERED = ("prediction", "d", "lam", "beta", "u")
MAX_SAFE_INTEGER = 2**53  # JavaScript represents every integer below this exactly.


class Control(NamedTuple):
    """One of a plug-in's own parameters that a visitor may set in the sidebar.

    Free text never gets a control, because a link could then give the plug-in a path to open or a formula to evaluate.
    """

    name: str
    kind: type  # bool, int, float, or str for one of `choices`
    default: Any
    choices: tuple[str, ...] = ()

    def accepts(self, value: object) -> bool:
        """Return whether `value` is valid for this control. A whole float counts as an int, but a bool does not."""
        if self.kind is str:
            return value in self.choices
        if self.kind is bool:
            return isinstance(value, bool)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return False
        if not abs(value) < MAX_SAFE_INTEGER:  # NaN fails this comparison too.
            return False
        return self.kind is float or value == math.floor(value)


def named_parameters(maker: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return the constructor's parameters by name, without `*args` and `**kwargs`."""
    signature = inspect.signature(maker)
    with suppress(Exception):  # A string annotation may use a name that is not imported at run time.
        signature = inspect.signature(maker, eval_str=True)
    unnamed = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return {name: parameter for name, parameter in signature.parameters.items() if parameter.kind not in unnamed}


def own_parameters(maker: Callable[..., Any] | None) -> dict[str, inspect.Parameter]:
    """Return the constructor's parameters that dapviz does not supply. A built-in algorithm (None) has none."""
    named = {} if maker is None else named_parameters(maker)
    return {name: parameter for name, parameter in named.items() if name not in OFFERED}


def controls(algorithm: Algorithm) -> list[Control]:
    """Return a control for each of a plug-in's own parameters that has a supported type and a valid default.

    A parameter's type is its annotation if that is supported, or else the type of its default.
    """
    supported = []
    for name, parameter in own_parameters(algorithm.maker).items():
        annotation, default = parameter.annotation, parameter.default
        if get_origin(annotation) is Literal:
            choices = tuple(choice for choice in get_args(annotation) if isinstance(choice, str))
            control = Control(name, str, default, choices)
        else:
            kind = annotation if annotation in (bool, int, float) else type(default)
            control = Control(name, kind, default)
        if control.kind in (bool, int, float, str) and control.accepts(default):
            supported.append(control._replace(default=control.kind(default)))
    return supported
