"""Buttons, and widgets whose value lives in the document, so that it outlasts the page and goes into the link."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dapviz.charts import assets
from dapviz.content.parts import Button, Field, Menu, Store, handler_name, storing
from dapviz.sharing.setting_types import Figure, Number, OneOf, Setting, SomeOf, Value
from dapviz.ui.session import channel, state, widgets

TYPED_FIELDS = (st.number_input, st.text_input, st.text_area)
FIELDS: dict[str, Callable[..., Any]] = {
    "number": st.number_input,
    "slider": st.slider,
    "text": st.text_input,
    "lines": st.text_area,
    "switch": st.toggle,
}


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
    name, press = handler_name("do", key or label), partial(on_press, *args)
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
    watched = widgets.Watched(handler_name("field", name), value, store, shape)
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


def offer(shown: Button, **looks: Any) -> None:
    given = {"icon": shown.icon and f":material/{shown.icon}:", "help": shown.help, "shortcut": shown.shortcut}
    options = {name: value for name, value in given.items() if value} | looks
    button(shown.label, state.act, shown.press, key=shown.key, idle=shown.idle, type=shown.look, **options)


def _storing(store: Store) -> Callable[[Any], None]:
    return lambda value: state.act(lambda saved: store(saved, value))


def menu(shown: Menu, *, segments: bool = False, pills: bool = False, **looks: Any) -> Any:
    """A drop-down list, unless it is a row of `segments` or `pills`. Several choices are always pills."""
    widget: Any = st.selectbox
    if isinstance(shown.chosen, list):
        widget = partial(st.pills, selection_mode="multi", wrap=True)
    elif pills:
        widget = partial(st.pills, wrap=True)
    elif segments:
        widget = partial(st.segmented_control, required=True)
    options = {"options": list(shown.options), "format_func": shown.options.get, "help": shown.help or None} | looks
    return bound(widget, shown.label, shown.key, shown.chosen, _storing(shown.store), **options)


def field(shown: Field, **looks: Any) -> Any:
    given: dict[str, Any] = {"help": shown.help or None, "placeholder": shown.placeholder or None}
    if shown.kind in ("number", "slider"):
        given |= {"min_value": shown.least, "max_value": shown.most, "step": shown.step}
    elif shown.kind == "text":
        given["max_chars"] = shown.most
    if shown.kind == "number" and isinstance(shown.value, float):
        given["format"] = "%g"
    options = {name: value for name, value in given.items() if value is not None} | looks
    return bound(FIELDS[shown.kind], shown.label, shown.key, shown.value, _storing(shown.store), **options)


# For the research pages, which show a setting and use its value in one line.


def choice(label: str, declared: OneOf[Value], **looks: Any) -> Value:
    return menu(Menu.of(label, declared, state.document().view), **looks)


def several(label: str, declared: SomeOf, **looks: Any) -> list[str]:
    return menu(Menu.of(label, declared, state.document().view), **looks)


def number(label: str, declared: Number[Figure], **looks: Any) -> Figure:
    return field(Field.of(label, declared, state.document().view), **looks)


def typed(label: str, declared: Setting[str], **looks: Any) -> str:
    return field(Field(label, declared.name, state.read(declared), storing(declared), "text"), **looks)
