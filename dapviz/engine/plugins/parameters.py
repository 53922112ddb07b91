"""The parameters of a class's constructor: those that dapviz fills in, and its own."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NamedTuple, get_args, get_origin

from dapviz.engine.description import Algorithm

OFFERED = ("prediction", "d", "lam", "beta", "u")
LARGEST = 2**53  # that a browser can hold


class Control(NamedTuple):
    """A parameter of a class's own that a visitor may set.

    Free text is never one: a link could then hand the class a path to open or a formula to evaluate.
    """

    name: str
    kind: type  # bool, int, float, or str for one of `choices`
    default: Any
    choices: tuple[str, ...] = ()

    def takes(self, value: object) -> bool:
        if self.kind is str:
            return value in self.choices
        if self.kind is bool or isinstance(value, bool):
            return self.kind is bool and isinstance(value, bool)
        if not isinstance(value, int | float) or not abs(value) < LARGEST:
            return False
        return self.kind is float or value == math.floor(value)


def named_parameters(maker: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    signature = inspect.signature(maker)
    with suppress(Exception):  # an annotation that was kept as text may name what is not imported
        signature = inspect.signature(maker, eval_str=True)
    unnamed = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return {name: parameter for name, parameter in signature.parameters.items() if parameter.kind not in unnamed}


def own_parameters(maker: Callable[..., Any] | None) -> dict[str, inspect.Parameter]:
    named = {} if maker is None else named_parameters(maker)
    return {name: parameter for name, parameter in named.items() if name not in OFFERED}


def controls(algorithm: Algorithm) -> list[Control]:
    """Empty for a built-in algorithm. The kind is the annotation, or else that of the default."""
    found = []
    for name, parameter in own_parameters(algorithm.maker).items():
        annotation, default = parameter.annotation, parameter.default
        if get_origin(annotation) is Literal:
            control = Control(name, str, default, tuple(word for word in get_args(annotation) if isinstance(word, str)))
        else:
            control = Control(name, annotation if annotation in (bool, int, float) else type(default), default)
        if control.kind in (bool, int, float, str) and control.takes(default):
            found.append(control._replace(default=control.kind(default)))
    return found
