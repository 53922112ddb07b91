"""Render buttons, menus and fields as HTML for the site, and turn the actions that they post into changes.

Each control names its listener in a `data-to` attribute, which is all that controls.js needs to know about it.
"""

from html import escape
from typing import Any, Literal

from dapviz.content import markup, number_fields
from dapviz.content.changes import Change
from dapviz.content.number_fields import Rejection
from dapviz.content.parts import Button, Field, Menu, handler_name
from dapviz.content.pictures import Action
from dapviz.io import format_number
from dapviz.sharing.scenario_file import Saved

MenuLook = Literal["list", "segments", "pills"]
# SVG paths on a 20 × 20 grid, under the names of the app's Material symbols. Any other icon is left out.
ICONS = {
    "undo": "M7 4 3.5 7.5 7 11M4 7.5h8a4 4 0 0 1 0 8H6",
    "redo": "m13 4 3.5 3.5L13 11m3-3.5H8a4 4 0 0 0 0 8h6",
    "school": "M10 3.5 2 8l8 4.5L18 8zm8 4.5v6M5 10v4l5 2.7 5-2.7v-4",
    "play_circle": "M10 2.5a7.5 7.5 0 1 0 .01 0M8.5 7.3v5.4L12.7 10z",
    "arrow_outward": "M5 15 15 5M6.5 5H15v8.5",
    "alt_route": "M10 17v-4c0-3-5-3-5-9m5 9c0-3 5-3 5-9M2.5 6 5 3.5 7.5 6m5 0L15 3.5 17.5 6",
    "draw": "M3.5 16.5v-3L14 3l3 3L6.5 16.5zM12 5l3 3",
    "code": "M7 5.5 2.5 10 7 14.5m6-9 4.5 4.5-4.5 4.5",
    "download": "M10 3v10M6 9l4 4 4-4M4 14v3h12v-3",
    "share": "M10 13V3M6.5 6.5 10 3l3.5 3.5M4 10v7h12v-7",
}


def tag(name: str, inner: str = "", /, **attributes: Any) -> str:
    """Render an HTML element. `inner` is HTML, whereas the attributes' values are escaped.

    The keywords `class_` and `data_to` become `class` and `data-to`. An attribute that is True has an empty value, and
    an attribute that is False or None is left out.
    """
    start_tag = name
    for keyword, value in attributes.items():
        if value is None or value is False:
            continue
        attribute = keyword.rstrip("_").replace("_", "-")
        text = "" if value is True else escape(str(value))
        start_tag += f' {attribute}="{text}"'
    return f"<{start_tag}>" if name == "input" else f"<{start_tag}>{inner}</{name}>"


def icon(name: str) -> str:
    return f'<svg viewBox="0 0 20 20" aria-hidden="true"><path d="{ICONS[name]}"/></svg>' if name in ICONS else ""


def listener_name(control: Menu | Field) -> str:
    """Return the name under which the browser posts this control's actions."""
    return handler_name("field", control.key)


def button(part: Button) -> str:
    """Render a button.

    A disabled button is dimmed but still works, because an action that has not arrived yet may give it something to do.
    """
    shortcut_hint = tag("kbd", escape(part.shortcut), aria_hidden="true") if part.shortcut else ""
    return tag(
        "button",
        f"{icon(part.icon)}{escape(part.label)}{shortcut_hint}",
        class_=f"{part.look} disabled" if part.disabled else part.look,
        data_to=part.name,
        title=part.help or None,
        aria_keyshortcuts=part.shortcut or None,
    )


def _with_label(control: Menu | Field, widget: str, has_label: bool, after_label: str = "") -> str:
    """Wrap a widget's HTML in the control's container, below the control's label and help icon if `has_label`."""
    label = ""
    if has_label:
        help_icon = tag("span", "?", class_="help", tabindex=0, role="note", aria_label=control.help)
        contents = tag("span", markup.inline(control.label)) + (help_icon if control.help else "") + after_label
        label = tag("div", contents, class_="label")
    return tag("div", label + widget, class_="control", id=listener_name(control))


def menu(part: Menu, look: MenuLook = "list", has_label: bool = True) -> str:
    """Render a menu as a drop-down list or a row of buttons. A menu that allows several selections is always pills."""
    attributes = {"data_to": listener_name(part), "aria_label": part.label.replace("**", "")}
    if isinstance(part.selected, list):
        buttons = _option_buttons(part, part.selected, role="checkbox")
        widget = tag("div", buttons, class_="pills", role="group", **attributes)
    elif look == "list":
        options = (
            tag("option", escape(label), value=str(option), selected=option == part.selected)
            for option, label in part.options.items()
        )
        widget = tag("select", "".join(options), **attributes)
    else:
        buttons = _option_buttons(part, [part.selected], role="radio")
        widget = tag("div", buttons, class_=look, role="radiogroup", **attributes)
    return _with_label(part, widget, has_label)


def _option_buttons(part: Menu, selected: list[Any], role: str) -> str:
    """Render a button with the ARIA `role` for each option of a menu, and mark the `selected` options as checked."""
    return "".join(
        tag("button", escape(label), value=str(option), role=role, aria_checked=str(option in selected).lower())
        for option, label in part.options.items()
    )


def apply_menu_action(part: Menu, saved: Saved, action: Action) -> Change:
    """Store a menu's new selection, which the browser sends as text. Options that no longer exist are ignored."""
    selected = [option for option in part.options if str(option) in action["chosen"]]
    if isinstance(part.selected, list):
        return part.store(saved, selected)
    return part.store(saved, selected[0]) if selected else Change(saved)


def field(part: Field, has_label: bool = True, rejection: Rejection | None = None) -> str:
    """Render a field. A number field with a `rejection` shows the refused text, followed by the reason."""
    attributes = {"data_to": listener_name(part), "aria_label": part.label, "placeholder": part.placeholder or None}
    if part.kind in number_fields.KINDS:
        widget = _number_input(part, rejection, attributes)
        return _with_label(part, widget, has_label) + (markup.field_error(rejection.notice) if rejection else "")
    if part.kind == "slider":
        widget = tag(
            "input", type="range", value=part.value, min=part.minimum, max=part.maximum, step=part.step, **attributes
        )
        return _with_label(part, widget, has_label, after_label=tag("output", format_number(part.value)))
    if part.kind == "lines":
        # HTML drops a line break at the start of a text area, so add one to protect any in the text.
        widget = tag("textarea", f"\n{escape(part.value)}", rows=3, maxlength=part.maximum, **attributes)
    elif part.kind == "text":
        widget = tag("input", type="text", value=part.value, maxlength=part.maximum, **attributes)
    else:
        widget = tag("input", type="checkbox", checked=bool(part.value), **attributes)
    return _with_label(part, widget, has_label)


def _number_input(part: Field, rejection: Rejection | None, attributes: dict[str, Any]) -> str:
    """Render the text input of a number field. controls.js reads `data-step` when an arrow key is pressed in it."""
    may_be_negative = part.minimum is not None and part.minimum < 0  # a phone's decimal keypad may have no minus sign
    return tag(
        "input",
        type="text",
        value=rejection.text if rejection else number_fields.display_text(part),
        inputmode=None if may_be_negative else "decimal",
        autocomplete="off",
        data_step=part.step or 1,
        aria_invalid="true" if rejection else None,
        **attributes,
    )


def apply_field_action(part: Field, saved: Saved, action: Action) -> Change:
    """Store a field's new value. The browser sends a Boolean for a switch, and text for every other kind of field."""
    value = action["value"]
    if part.kind in number_fields.KINDS:
        return number_fields.submit(part, saved, value)
    return part.store(saved, float(value) if part.kind == "slider" else value)
