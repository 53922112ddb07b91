"""Streamlit buttons and widgets whose values are stored in the document, so they outlast the page and go into links.

In this module, `**options` are passed on to the Streamlit widget.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dapviz.charts import assets
from dapviz.content import markup, number_fields
from dapviz.content.parts import Button, Field, Menu, Store, handler_name, store_in_setting
from dapviz.sharing.setting_types import Number, Numeric, OneOf, Setting, SomeOf, Value
from dapviz.ui.session import channel, state, widgets

WIDGET_BY_FIELD_KIND: dict[str, Callable[..., Any]] = {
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
    disabled: bool = False,
    place: Any = st,
    **options: Any,
) -> None:
    """Draw a button in the container `place`. Every press calls `on_press(*args)`, however fast the presses come.

    `key` identifies the button if its label changes, or if another button has the same label. A `disabled` button is
    dimmed but still works, because an action that has not arrived yet may give it something to do.
    """
    name = handler_name("do", key or label)
    press = partial(on_press, *args)
    channel.on(name, lambda _: press())
    # The channel's script normally intercepts the click. `on_click` is for when that script is not running.
    place.button(label, key=name, on_click=channel.perform, args=(press,), **options)
    if disabled:
        st.html(f"<style>.st-key-{name} button {{ opacity: 0.45; }}</style>")


def bind_widget(
    widget: Callable[..., Any], label: str, name: str, value: Any, store: Callable[[Any], None], /, **options: Any
) -> Any:
    """Draw a Streamlit `widget` that shows `value` and calls `store` with each new value. Return `value`."""
    # The widget is recreated whenever its choices or its range change.
    constraints = repr([options.get(option) for option in ("options", "min_value", "max_value")])
    is_text = widget in (st.text_input, st.text_area)
    watched = widgets.WatchedWidget(handler_name("field", name), value, store, constraints, is_text=is_text)
    # Streamlit's widgets take their initial value under different names.
    if widget == st.selectbox:
        options["index"] = None if value is None else list(options["options"]).index(value)
    elif "options" in options:  # Pills and segments have a list of choices, which Streamlit calls "options".
        options["default"] = value
    elif widget != st.file_uploader:
        options["value"] = value
    widget(label, key=widgets.watch(watched), **options)
    channel.announce(watched.name)  # An action from the browser may be waiting for this widget to exist.
    return value


def upload(label: str, name: str, store: Callable[[str, bytes], None], **options: Any) -> None:
    """Draw an upload field that calls `store` with each file's name and content, and then becomes empty again."""
    context = get_script_run_ctx()

    def on_upload(file: Any) -> None:
        if isinstance(file, UploadedFile) and context:
            # Streamlit would otherwise keep every upload in memory for as long as the tab lives.
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
            store(file.name, file.getvalue())

    bind_widget(st.file_uploader, label, name, None, on_upload, **options)
    if st.get_option("server.enableXsrfProtection"):
        # Uploads fail without Streamlit's XSRF cookie. This script warns the user if the browser blocks the cookie.
        script = assets.script("cookie-check.js", __package__)
        with st.container(key=f"cookie-check-{name}"):
            st.components.v2.component("dapviz_cookie_check", js=script, isolate_styles=False)(key=f"cookie-{name}")


def action_button(part: Button, **options: Any) -> None:
    """Draw a `Button` of a page's content. Pressing it applies its action to the document."""
    defaults = {
        "icon": f":material/{part.icon}:" if part.icon else None,
        "help": part.help or None,
        "shortcut": part.shortcut or None,
    }
    button(
        part.label, state.act, part.press, key=part.key, disabled=part.disabled, type=part.look, **(defaults | options)
    )


def _as_callback(store: Store) -> Callable[[Any], None]:
    """Turn a control's action into a callback that applies the action to this tab's document."""
    return lambda value: state.act(lambda saved: store(saved, value))


def menu(part: Menu, *, segments: bool = False, pills: bool = False, **options: Any) -> Any:
    """Draw a `Menu` as a drop-down list, or as a row of `segments` or `pills`, and return the selection.

    A menu that allows several selections is always drawn as pills.
    """
    widget: Any = st.selectbox
    if isinstance(part.selected, list):
        widget = partial(st.pills, selection_mode="multi", wrap=True)
    elif pills:
        widget = partial(st.pills, wrap=True)
    elif segments:
        widget = partial(st.segmented_control, required=True)
    defaults = {"options": list(part.options), "format_func": part.options.get, "help": part.help or None}
    return bind_widget(widget, part.label, part.key, part.selected, _as_callback(part.store), **(defaults | options))


def field(part: Field, **options: Any) -> Any:
    """Draw a `Field` with the widget that suits its kind, and return the field's value."""
    defaults: dict[str, Any] = {"help": part.help or None}
    if part.placeholder:
        defaults["placeholder"] = part.placeholder
    if part.kind in number_fields.KINDS:
        number_input(part, **(defaults | options))
        number_error(part)
        return part.value
    if part.kind == "slider":
        defaults |= {"min_value": part.minimum, "max_value": part.maximum, "step": part.step}
    elif part.kind == "text":
        defaults["max_chars"] = part.maximum
    widget = WIDGET_BY_FIELD_KIND[part.kind]
    return bind_widget(widget, part.label, part.key, part.value, _as_callback(part.store), **(defaults | options))


def _rejection_of(part: Field) -> number_fields.Rejection | None:
    return number_fields.find_rejection(part, state.document().saved(), state.notes())


def number_input(part: Field, **options: Any) -> None:
    """Draw the text input of a number field. It shows the field's value, or else the text that was just refused."""
    rejection = _rejection_of(part)
    text = rejection.text if rejection else number_fields.display_text(part)
    on_submit = _as_callback(partial(number_fields.submit, part))
    bind_widget(st.text_input, part.label, part.key, text, on_submit, autocomplete="off", **options)
    # The browser reads this CSS variable when an arrow key is pressed in the input.
    selector = f'[class*="st-key-{handler_name("field", part.key)}--"]'
    st.html(f"<style>{selector} {{ --number-step: {part.step or 1}; }}</style>")


def number_error(part: Field) -> None:
    """Show why a number field's text was refused, if it was."""
    if rejection := _rejection_of(part):
        st.html(markup.field_error(rejection.notice))


# Shortcuts for the research pages, which draw a setting's control and use its value in one line.


def choice(label: str, declared: OneOf[Value], **options: Any) -> Value:
    return menu(Menu.of(label, declared, state.document().view), **options)


def multiple_choice(label: str, declared: SomeOf, **options: Any) -> list[str]:
    return menu(Menu.of(label, declared, state.document().view), **options)


def number(label: str, declared: Number[Numeric], step: float | None = None, **options: Any) -> Numeric:
    return field(Field.of(label, declared, state.document().view, step=step), **options)


def text_field(label: str, declared: Setting[str], **options: Any) -> str:
    return field(Field(label, declared.name, state.read(declared), store_in_setting(declared), "text"), **options)
