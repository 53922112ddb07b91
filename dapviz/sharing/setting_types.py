"""The kinds of setting that a view can hold. `settings.py` declares each setting as one of these.

A link can hold anything, so a value of the wrong kind, or outside the options, counts as one that is not there.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

from dapviz.sharing.scenario_file import View

Value = TypeVar("Value")
Figure = TypeVar("Figure", int, float)

LARGEST_EXACT_FLOAT = 2**53


@dataclass(frozen=True)
class Setting(Generic[Value]):
    """Its type is that of its default."""

    name: str  # in links, so it never changes
    default: Value

    def read(self, view: Mapping[str, Any]) -> Value:
        found: Any = view.get(self.name, self.default)
        if type(self.default) is float and type(found) is int and abs(found) < LARGEST_EXACT_FLOAT:
            found = float(found)
        return found if type(found) is type(self.default) else self.default

    def to(self, value: Value | None) -> View:
        """A view that holds just this setting."""
        return {self.name: value}

    def is_in(self, view: Mapping[str, Any]) -> bool:
        return self.name in view

    def with_default(self, default: Value) -> Self:
        """For a default that depends on the scenario."""
        return replace(self, default=default)

    def of(self, *owners: object) -> Self:
        """One of a family of settings, whose name has a `{}` for the lane or the screen that it belongs to."""
        return replace(self, name=self.name.format(*owners))

    def owners_in(self, name: str) -> tuple[str, ...]:
        """The reverse of `of`. Empty if that name is not of this family."""
        found = re.fullmatch("([^.]+)".join(map(re.escape, self.name.split("{}"))), name)
        return found.groups() if found else ()


@dataclass(frozen=True)
class Number(Setting[Figure]):
    least: Figure
    most: Figure

    def read(self, view: Mapping[str, Any]) -> Figure:
        found: Any = super().read(view)
        return max(self.least, min(self.most, found))

    def up_to(self, most: Figure) -> Self:
        """For a range that depends on the scenario."""
        return replace(self, most=most)


def _labelled(options: Iterable[Any]) -> Mapping[Any, str]:
    return options if isinstance(options, Mapping) else {option: str(option) for option in options}


@dataclass(frozen=True)
class OneOf(Setting[Value]):
    options: Mapping[Value, str] = field(default_factory=dict)  # each with its words on the screen

    def read(self, view: Mapping[str, Any]) -> Value:
        found = super().read(view)
        return found if found in self.options else self.default

    def among(self, options: Iterable[Value]) -> Self:
        """For options that are known only at run time. If the default is not among them, the first takes its place."""
        labelled = _labelled(options)
        default = self.default if self.default in labelled else next(iter(labelled))
        return replace(self, options=labelled, default=default)


@dataclass(frozen=True)
class SomeOf(Setting[list[str]]):
    options: Mapping[str, str] = field(default_factory=dict)

    def read(self, view: Mapping[str, Any]) -> list[str]:
        """In the order of the options."""
        found = super().read(view)
        return [option for option in self.options if option in found]

    def among(self, options: Iterable[str]) -> Self:
        return replace(self, options=_labelled(options))


@dataclass(frozen=True)
class StepSet(Setting[list[int]]):
    default: list[int] = field(default_factory=list)

    def below(self, view: Mapping[str, Any], stop: int) -> list[int]:
        """Its steps before `stop`, in rising order."""
        return sorted({step for step in self.read(view) if type(step) is int and 0 <= step < stop})

    def toggled(self, view: Mapping[str, Any], step: int, stop: int) -> View:
        """With that step added, or taken out if it is there."""
        return self.to(sorted(set(self.below(view, stop)) ^ {step}))
