"""Rendering a page of the site as named blocks of HTML, each of which is sent to the browser as soon as it is ready."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import Any, Literal

from dapviz.content import markup, number_fields
from dapviz.content.changes import Change
from dapviz.content.document import Document
from dapviz.content.host import Host
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Field, Heading, Menu
from dapviz.content.pictures import Action, Chart, Drawing, Listener, Playback, Slideshow
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.site import controls
from dapviz.site.controls import MenuLook, tag
from dapviz.site.work import Work

Region = Literal["bar", "sidebar", "main", "overlays"]  # the elements of page.html that take blocks
Picture = Drawing | Playback | Slideshow | Chart
Renderable = Static | Button | Menu | Field | Picture | None
DOWNLOAD = "download"  # the note that holds a requested file: its name, and a function that returns its text
MAX_LIVE_STEPS = 300  # for longer scenarios, a preview would only delay the picture of the finished stroke


def box(classes: str, *inner: str) -> str:
    return tag("div", "".join(inner), class_=classes)


def row(*inner: str) -> str:
    return box("row", *inner)


def title(text: str) -> str:
    return tag("h1", escape(text))


def heading(part: Heading) -> str:
    """Render the page's title and introduction."""
    return box("heading", markup.render(part, "h1"))


def caption(text: str) -> str:
    return box("small-print", markup.paragraphs(text)) if text else ""


def expander(label: str, *inner: str) -> str:
    return tag("details", tag("summary", escape(label)) + box("stack", *inner), class_="expander")


def popover(label: str, *inner: str) -> str:
    return tag("details", tag("summary", escape(label)) + box("stack", *inner), class_="popover")


SPACE = box("space")


class PageRenderer:
    """Renders the parts of one page as HTML, and registers a listener for each control that it renders.

    The rendering methods return HTML, and `put` sends that HTML to the browser.
    """

    def __init__(
        self, document: Document, host: Host, work: Work, listeners: dict[str, Listener], send: Callable[..., None]
    ) -> None:
        self.document, self.host, self.work, self.listeners, self.send = document, host, work, listeners, send
        self.saved = document.saved()
        self.previewed = 0  # the id of the unfinished stroke that this drawing includes
        self._region: Region = "main"
        self._pictures: dict[str, dict[str, Any]] = {}

    @contextmanager
    def region(self, name: Region) -> Iterator[None]:
        """Send the blocks that are put inside this context to another region of the page than the main one."""
        self._region = name
        try:
            yield
        finally:
            self._region = "main"

    def send_block(self, name: str, *html: str) -> None:
        """Send a block to the browser, with the data of the pictures that were rendered since the last block.

        The block goes after the previous block, or replaces an earlier block with the same name. An empty block is
        skipped.
        """
        if any(html):
            block = {"region": self._region, "name": name, "html": "".join(html), "pictures": self._pictures}
            self.send({"kind": "block", **block})
        self._pictures = {}

    def render(self, *parts: Renderable, **layout: Any) -> str:
        """Render parts in their default style, skipping any that are None. `layout` holds options for the pictures."""
        return "".join(self._render_part(part, layout) for part in parts if part)

    def _render_part(self, part: Any, layout: dict[str, Any]) -> str:
        """Render one part according to its type."""
        if isinstance(part, Button):
            self.listeners[part.name] = lambda saved, _: part.press(saved)
            return controls.button(part)
        if isinstance(part, Menu):
            return self.menu(part, has_label=True)
        if isinstance(part, Field):
            return self.field(part)
        return self.picture(part, **layout) if isinstance(part, Picture) else box("words", markup.render(part))

    def menu(self, part: Menu | None, look: MenuLook = "list", has_label: bool = False) -> str:
        """Render a menu and register its listener."""
        if part is None:
            return ""
        self.listeners[controls.listener_name(part)] = partial(controls.apply_menu_action, part)
        return controls.menu(part, look, has_label)

    def field(self, part: Field, has_label: bool = True) -> str:
        """Render a field and register its listener."""
        self.listeners[controls.listener_name(part)] = partial(controls.apply_field_action, part)
        return controls.field(part, has_label, number_fields.find_rejection(part, self.saved, self.host.notes))

    def download(self, label: str, name: str, make: Callable[[], str]) -> str:
        """Render a button that downloads a file called `name`, with the text that `make` returns."""
        return self.render(Button(label, partial(Change, notes={DOWNLOAD: (name, make)}), icon="download"))

    def component(self, kind: str, key: str, data: dict[str, Any]) -> str:
        """Render the placeholder for a component of pictures.js, which stays mounted while its key is on the page."""
        self._pictures[f"picture-{key}"] = {"kind": kind, "data": data}
        return tag("div", class_="picture", data_kind=kind, id=f"picture-{key}")

    def picture(self, part: Picture | None, **layout: Any) -> str:
        """Render a timeline, player, diagram or chart, and register its listeners.

        `layout` holds options for the component, such as the height to leave free around it.
        """
        if part is None:
            return ""
        if isinstance(part, Drawing):
            return self.component("timeline", part.key, self._timeline_data(part.with_options(**layout)))
        if isinstance(part, Playback):
            self.listeners[part.key] = partial(self._on_player_action, part, self.document.jump_count)
            return self.component("player", part.key, part.as_data() | layout)
        if isinstance(part, Slideshow):
            self.listeners[part.key] = part.on_message
            return self.component("diagram", part.key, part.as_data(self.saved.view) | layout)
        # A gap in a line is NaN, which the browser's JSON parser rejects, so replace it with null.
        figure = json.loads(json.dumps(part.figure), parse_constant=lambda _: None)
        return self.component("chart", part.key, {"figure": figure, "alt": part.alt, "key": part.key})

    def _timeline_data(self, drawing: Drawing) -> dict[str, Any]:
        """Register a timeline's listeners, and return its data, with the ids of the last edits that it includes."""
        if drawing.timeline.scenario.steps > MAX_LIVE_STEPS:
            drawing = drawing._replace(live="")
        self.listeners |= drawing.listeners()
        # During a drag, the browser sends this state back with the unfinished edit, to get a preview of the picture.
        preview_source = {"page": drawing.live, "saved": scenario_file.dumps(self.saved)} if drawing.is_live else None
        edit_state = {
            "confirmed": self.document.last_action_id,
            "previewed": self.previewed,
            "previewSource": preview_source,
        }
        return drawing.as_data(self.saved.view) | edit_state

    def _on_player_action(self, player: Playback, jump_count_when_drawn: int, saved: Saved, action: Action) -> Change:
        """Pass an action to the player, saying whether the player has been sent to another step since it was drawn."""
        return player.on_message(saved, action, self.document.jump_count == jump_count_when_drawn)
