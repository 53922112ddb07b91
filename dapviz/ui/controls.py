"""Buttons, and widgets whose value lives in the document, so that it outlasts the page and goes into the link."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dapviz.charts import assets
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.ui.session import channel, state, widgets

Number = TypeVar("Number", int, float)
Then = Callable[[], None] | None
TYPED_FIELDS = (st.number_input, st.text_input, st.text_area)


def button(
    label: str,
    on_press: Callable[..., None],
    *args: Any,
    key: str = "",
    idle: bool = False,
    place: Any = st,
    **options: Any,
) -> None:
    """A button whose every press counts. `key` tells it from another with its label, or stays while the label changes.

    An `idle` one is only dimmed, because an action that is still on its way may give it something to do.
    """
    name, press = widgets.handler_name("do", key or label), partial(on_press, *args)
    channel.on(name, lambda _: press())
    # Streamlit hears of a click only where the channel's script is not running.
    place.button(label, key=name, on_click=channel.perform, args=(press,), **options)
    if idle:
        st.html(f"<style>.st-key-{name} button {{ opacity: 0.45; }}</style>")


def _parser(shown: Any, options: dict[str, Any]) -> Callable[[str], Any]:
    """From a field's text to a value of the kind that it shows, or to None where the field itself would refuse it."""

    def number(typed: str) -> Any:
        try:
            value = type(shown)(typed)
        except ValueError:
            return None
        return value if options.get("min_value", value) <= value <= options.get("max_value", value) else None

    return str if isinstance(shown, str) else number


def bound(
    widget: Callable[..., Any], label: str, name: str, value: Any, store: Callable[[Any], None], /, **options: Any
) -> Any:
    """Show `value` in a widget, and hand a new one to `store`."""
    shape = repr([options.get(each) for each in ("options", "min_value", "max_value")])
    watched = widgets.Watched(widgets.handler_name("field", name), value, store, shape)
    if widget in TYPED_FIELDS:
        watched.parse = _parser(value, options)
    if widget == st.selectbox:
        options["index"] = None if value is None else list(options["options"]).index(value)
    elif widget != st.file_uploader:
        options["default" if "options" in options else "value"] = value
    widget(label, key=widgets.watch(watched), **options)
    channel.announce(watched.name)
    return value


def upload(label: str, name: str, store: Callable[[str, bytes], None], **options: Any) -> None:
    """`store` gets a file's name and content. The field is then empty again."""
    context = get_script_run_ctx()

    def uploaded(file: Any) -> None:
        if isinstance(file, UploadedFile) and context:
            # Streamlit would hold on to every upload for as long as the tab lives.
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
            store(file.name, file.getvalue())

    bound(st.file_uploader, label, name, None, uploaded, **options)
    if st.get_option("server.enableXsrfProtection"):
        script = assets.script("cookie-check.js", __package__)
        with st.container(key=f"cookie-check-{name}"):
            st.components.v2.component("dapviz_cookie_check", js=script, isolate_styles=False)(key=f"cookie-{name}")


def _setting(widget: Callable[..., Any], label: str, name: str, value: Any, then: Then, **options: Any) -> Any:
    def store(new: Any) -> None:
        if new is not None:  # an emptied field
            state.remember(name, new)
            if then:
                then()

    return bound(widget, label, f"setting-{name}", value, store, **options)


def number_in(name: str, default: Number, least: Number, most: Number) -> Number:
    return settings.number(state.document().view, name, default, least, most)


def choice_in(name: str, options: Sequence[Any] | Mapping[Any, str], default: Any = None) -> Any:
    return settings.choice(state.document().view, name, options, default)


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
            number = float(typed) if typed.strip() else None
        except ValueError:
            raise Refusal(f"{typed!r:.40} is not a number") from None
        state.change(name, **{name: number})

    value = getattr(state.scenario().parameters, name)
    bound(st.text_input, label, f"sidebar-{name}", "" if value is None else str(value), store, placeholder=placeholder)


def share_slider(label: str, name: str, most: float, place: str = "sidebar", **options: Any) -> None:
    """A slider from 0.01 to `most` that also has room for a finer value from a file."""
    value = getattr(state.scenario().parameters, name)
    parameter(
        st.slider, label, name, place, min_value=min(0.01, value), max_value=max(most, value), step=0.01, **options
    )
