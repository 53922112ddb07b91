"""The types of setting that a view can hold. `settings.py` declares every setting with one of these types.

A link can hold any value, so a value of the wrong type, or outside the options, is treated as missing.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, Generic, Self, TypeVar

from dapviz.sharing.scenario_file import View

Value = TypeVar("Value")
Numeric = TypeVar("Numeric", int, float)

LARGEST_EXACT_FLOAT = 2**53


class Scope(Enum):
    """What a setting belongs to. The scope decides how Undo, and opening another scenario, treat the setting."""

    # Part of the scenario. Undo restores the setting, and changing it is a step in the undo history.
    SCENARIO = auto()
    # A position in the scenario, such as the player's step. Undo restores the setting with its scenario, but moving is
    # not a step in the history, just as moving the cursor in a text editor is not.
    CURSOR = auto()
    # A preference of a page. Neither Undo nor opening another scenario changes the setting.
    PAGE = auto()


@dataclass(frozen=True)
class Setting(Generic[Value]):
    """A named value in a view. The type of the value is the type of the default."""

    name: str  # appears in links, so it must never change
    default: Value
    scope: Scope = field(kw_only=True)
    # Whether the next scenario starts with this scenario's value instead of the default.
    carries_over: bool = field(default=False, kw_only=True)

    def read(self, view: Mapping[str, Any]) -> Value:
        """Return the setting's value in `view`, or the default if the value is missing or has the wrong type."""
        value: Any = view.get(self.name, self.default)
        if type(self.default) is float and type(value) is int and abs(value) < LARGEST_EXACT_FLOAT:
            value = float(value)  # JSON may hold a whole float as an integer
        return value if type(value) is type(self.default) else self.default

    def to(self, value: Value | None) -> View:
        """Return a view that holds only this setting, with the given value."""
        return {self.name: value}

    def is_in(self, view: Mapping[str, Any]) -> bool:
        return self.name in view

    def with_default(self, default: Value) -> Self:
        """Return a copy with another default, for a default that depends on the scenario."""
        return replace(self, default=default)

    def of(self, *owners: object) -> Self:
        """Return one member of a family of settings. For example, `FORK.of("greedy")` is named "fork.greedy"."""
        return replace(self, name=self.name.format(*owners))

    def owners_in(self, name: str) -> tuple[str, ...]:
        """Match `name` against this setting's name template, and return the values in its "{}" places, or else ().

        For example, the template "fork.{}" and the name "fork.greedy" give ("greedy",). This is the inverse of `of`.
        """
        pattern = "([^.]+)".join(map(re.escape, self.name.split("{}")))
        match = re.fullmatch(pattern, name)
        return match.groups() if match else ()


@dataclass(frozen=True)
class Number(Setting[Numeric]):
    """A number that is clamped to a range when it is read."""

    minimum: Numeric
    maximum: Numeric

    def read(self, view: Mapping[str, Any]) -> Numeric:
        value: Any = super().read(view)
        return max(self.minimum, min(self.maximum, value))

    def up_to(self, most: Numeric) -> Self:
        """Return a copy with another maximum, for a range that depends on the scenario."""
        return replace(self, maximum=most)


def _with_labels(options: Iterable[Any]) -> Mapping[Any, str]:
    """Return the options as a mapping to labels. An option without a label is labelled with its own text."""
    return options if isinstance(options, Mapping) else {option: str(option) for option in options}


@dataclass(frozen=True)
class OneOf(Setting[Value]):
    """A choice of one option."""

    options: Mapping[Value, str] = field(default_factory=dict)  # maps each option to its label on the screen

    def read(self, view: Mapping[str, Any]) -> Value:
        value = super().read(view)
        return value if value in self.options else self.default

    def among(self, options: Iterable[Value]) -> Self:
        """Return a copy with options that are known only at run time.

        If the default is not among the options, the first option becomes the default.
        """
        labels = _with_labels(options)
        default = self.default if self.default in labels else next(iter(labels))
        return replace(self, options=labels, default=default)


@dataclass(frozen=True)
class SomeOf(Setting[list[str]]):
    """A choice of any number of options."""

    options: Mapping[str, str] = field(default_factory=dict)

    def read(self, view: Mapping[str, Any]) -> list[str]:
        """Return the chosen options, in the order in which the options are declared."""
        chosen = super().read(view)
        return [option for option in self.options if option in chosen]

    def among(self, options: Iterable[str]) -> Self:
        """Return a copy with options that are known only at run time."""
        return replace(self, options=_with_labels(options))


@dataclass(frozen=True)
class StepSet(Setting[list[int]]):
    """A set of time steps, such as the user's own acks."""

    default: list[int] = field(default_factory=list)

    def below(self, view: Mapping[str, Any], stop: int) -> list[int]:
        """Return the valid steps before `stop`, in ascending order."""
        return sorted({step for step in self.read(view) if type(step) is int and 0 <= step < stop})

    def toggled(self, view: Mapping[str, Any], step: int, stop: int) -> View:
        """Return a view in which `step` is added to the set, or removed if it was in the set."""
        return self.to(sorted(set(self.below(view, stop)) ^ {step}))
