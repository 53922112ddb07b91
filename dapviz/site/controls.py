"""Buttons, menus and fields as HTML. Each names its listener in `data-to`, which is all that controls.js needs."""

from html import escape
from typing import Any, Literal

from dapviz.content import markup
from dapviz.content.changes import Change
from dapviz.content.parts import Button, Field, Menu, handler_name
from dapviz.content.pictures import Sent
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved

MenuLook = Literal["list", "segments", "pills"]
# Strokes on a grid of 20, under the names that the app's icons have. A button with any other goes without.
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
    """`inner` is HTML, and the attributes are escaped. One that is None or False is left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return f"<{name}{written}>" if name == "input" else f"<{name}{written}>{inner}</{name}>"


def icon(name: str) -> str:
    return f'<svg viewBox="0 0 20 20" aria-hidden="true"><path d="{ICONS[name]}"/></svg>' if name in ICONS else ""


def name_of(control: Menu | Field) -> str:
    return handler_name("field", control.key)


def button(shown: Button) -> str:
    """An idle one is only dimmed, because an action that is still on its way may give it something to do."""
    key = tag("kbd", escape(shown.shortcut), aria_hidden="true") if shown.shortcut else ""
    return tag(
        "button",
        f"{icon(shown.icon)}{escape(shown.label)}{key}",
        class_=f"{shown.look} idle" if shown.idle else shown.look,
        data_to=shown.name,
        title=shown.help or None,
        aria_keyshortcuts=shown.shortcut or None,
    )


def _labelled(control: Menu | Field, widget: str, has_label: bool, beside: str = "") -> str:
    about = tag("span", "?", class_="help", tabindex=0, role="note", aria_label=control.help) if control.help else ""
    label = tag("div", tag("span", markup.inline(control.label)) + about + beside, class_="label") if has_label else ""
    return tag("div", label + widget, class_="control", id=name_of(control))


def menu(shown: Menu, look: MenuLook = "list", has_label: bool = True) -> str:
    """Several choices are always pills."""
    common = {"data_to": name_of(shown), "aria_label": shown.label.replace("**", "")}
    is_several = isinstance(shown.chosen, list)
    chosen = shown.chosen if is_several else [shown.chosen]
    if look == "list" and not is_several:
        options = (
            tag("option", escape(text), value=str(key), selected=key in chosen) for key, text in shown.options.items()
        )
        return _labelled(shown, tag("select", "".join(options), **common), has_label)
    role = "checkbox" if is_several else "radio"
    choices = (
        tag("button", escape(text), value=str(key), role=role, aria_checked=str(key in chosen).lower())
        for key, text in shown.options.items()
    )
    group = tag(
        "div",
        "".join(choices),
        class_="pills" if is_several else look,
        role="group" if is_several else "radiogroup",
        **common,
    )
    return _labelled(shown, group, has_label)


def choose(shown: Menu, saved: Saved, sent: Sent) -> Change:
    """The browser sends the options that are now chosen, as text. One that has gone since is passed over."""
    chosen = [key for key in shown.options if str(key) in sent["chosen"]]
    if isinstance(shown.chosen, list):
        return shown.store(saved, chosen)
    return shown.store(saved, chosen[0]) if chosen else Change(saved)


def field(shown: Field, has_label: bool = True) -> str:
    common = {"data_to": name_of(shown), "aria_label": shown.label, "placeholder": shown.placeholder or None}
    text = f"{shown.value:.15g}" if isinstance(shown.value, float) else str(shown.value)
    if shown.kind == "lines":
        widget = tag("textarea", f"\n{escape(text)}", rows=3, maxlength=shown.most, **common)
    elif shown.kind == "text":
        widget = tag("input", type="text", value=text, maxlength=shown.most, **common)
    elif shown.kind == "switch":
        widget = tag("input", type="checkbox", checked=bool(shown.value), **common)
    elif shown.kind == "number":
        step = "any" if isinstance(shown.value, float) else 1
        widget = tag("input", type="number", value=text, min=shown.least, max=shown.most, step=step, **common)
    else:
        widget = tag("input", type="range", value=text, min=shown.least, max=shown.most, step=shown.step, **common)
    return _labelled(shown, widget, has_label, tag("output", text) if shown.kind == "slider" else "")


def fill(shown: Field, saved: Saved, sent: Sent) -> Change:
    value = sent["value"]
    if shown.kind not in ("number", "slider"):
        return shown.store(saved, value)
    if not value:  # an emptied field
        return Change(saved)
    number = float(value)
    if isinstance(shown.value, int):
        if not number.is_integer():
            raise Refusal(f"“{shown.label}” takes a whole number, not {value}")
        number = int(number)
    if shown.least is not None and number < shown.least:
        raise Refusal(f"“{shown.label}” must be at least {shown.least:,}, not {value}")
    if shown.most is not None and number > shown.most:
        raise Refusal(f"“{shown.label}” cannot be as large as {value}")
    return shown.store(saved, number)
