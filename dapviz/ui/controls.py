"""Widgets whose value lives in the scenario or the view, so that it outlasts the page and goes into the link."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dapviz.ui import state
from dapviz.ui.memory import memory, widget_value

Number = TypeVar("Number", int, float)
Then = Callable[[], None] | None


def bound(
    widget: Callable[..., Any], label: str, name: str, value: Any, store: Callable[[Any], None], /, **options: Any
) -> Any:
    """Show `value` in a widget, and hand a new one to `store`.

    When the value has changed some other way, the widget is made anew under another key. Writing to its state
    would not do: a widget in a closed popover misses the write, and later sends back what it had before.
    """
    versions: dict[str, int] = memory().setdefault("widget-versions", {})
    held = widget_value(f"{name}-{versions.get(name)}", ...)
    if not (set(held) == set(value) if isinstance(held, list) else held == value):
        versions[name] = versions.get(name, 0) + 1
    key = f"{name}-{versions[name]}"
    if widget == st.selectbox:
        options["index"] = None if value is None else list(options["options"]).index(value)
    else:
        options["default" if "options" in options else "value"] = value
    widget(label, key=key, on_change=lambda: store(widget_value(key)), **options)
    return value


def _setting(widget: Callable[..., Any], label: str, name: str, value: Any, then: Then, **options: Any) -> Any:
    def store(new: Any) -> None:
        if new is not None:  # an emptied field
            state.remember(name, new)
            if then:
                then()

    return bound(widget, label, f"setting-{name}", value, store, **options)


def number_in(name: str, default: Number, least: Number, most: Number) -> Number:
    return max(least, min(most, state.setting(name, default)))


def choice_in(name: str, options: Sequence[Any] | Mapping[Any, str], default: Any = None) -> Any:
    default = next(iter(options)) if default is None else default
    value = state.setting(name, default)
    return value if value in options else default


def number(
    label: str,
    name: str,
    default: Number,
    least: Number,
    most: Number,
    *,
    slider: bool = False,
    then: Then = None,
    **options: Any,
) -> Number:
    widget = st.slider if slider else st.number_input
    return _setting(
        widget, label, name, number_in(name, default, least, most), then, min_value=least, max_value=most, **options
    )


def _listed(options: Sequence[Any] | Mapping[Any, str]) -> dict[str, Any]:
    return {"options": list(options), "format_func": options.get if isinstance(options, Mapping) else str}


def choice(
    label: str,
    name: str,
    options: Sequence[Any] | Mapping[Any, str],
    default: Any = None,
    *,
    segments: bool = False,
    then: Then = None,
    **more: Any,
) -> Any:
    """One of `options`; a mapping gives each its words."""
    widget: Any = partial(st.segmented_control, required=True) if segments else st.selectbox
    return _setting(widget, label, name, choice_in(name, options, default), then, **_listed(options), **more)


def several(
    label: str,
    name: str,
    options: Sequence[Any] | Mapping[Any, str],
    default: list[Any],
    then: Then = None,
    **more: Any,
) -> list[Any]:
    chosen = [option for option in options if option in state.setting(name, default)]
    return _setting(st.pills, label, name, chosen, then, selection_mode="multi", wrap=True, **_listed(options), **more)


def parameter(widget: Callable[..., Any], label: str, name: str, place: str = "sidebar", **options: Any) -> None:
    """A parameter of the scenario. Where two places on one page show it, each has its own `place`."""
    value = getattr(state.scenario().parameters, name)
    bound(widget, label, f"{place}-{name}", value, lambda new: state.change(name, **{name: new}), **options)


def optional_parameter(label: str, name: str, placeholder: str) -> None:
    """A number that may be left empty."""

    def store(typed: str) -> None:
        try:
            state.change(name, **{name: float(typed) if typed.strip() else None})
        except ValueError:
            state.notify("error", f"Nothing was changed: {typed!r:.40} is not a number.")

    value = getattr(state.scenario().parameters, name)
    bound(st.text_input, label, f"sidebar-{name}", "" if value is None else str(value), store, placeholder=placeholder)


def share_slider(label: str, name: str, most: float, place: str = "sidebar", **options: Any) -> None:
    """A slider from 0.01 to `most` that also has room for a finer value from a file."""
    value = getattr(state.scenario().parameters, name)
    parameter(
        st.slider, label, name, place, min_value=min(0.01, value), max_value=max(most, value), step=0.01, **options
    )
