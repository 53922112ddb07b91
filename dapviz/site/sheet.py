"""One drawing of a page: named blocks of HTML, each sent to the browser as soon as it is ready."""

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
from dapviz.content.pictures import Chart, Drawing, Listener, Playback, Sent, Slideshow
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.site import controls
from dapviz.site.controls import MenuLook, tag
from dapviz.site.work import Work

Region = Literal["bar", "sidebar", "main", "overlays"]  # the elements of page.html that take blocks
Picture = Drawing | Playback | Slideshow | Chart
Part = Static | Button | Menu | Field | Picture | None
DOWNLOAD = "download"  # a note: the file that has been asked for, as its name and a function that makes its text
MOST_LIVE_STEPS = 300  # beyond them a preview would only hold up the picture of the finished stroke


def box(classes: str, *inner: str) -> str:
    return tag("div", "".join(inner), class_=classes)


def row(*inner: str) -> str:
    return box("row", *inner)


def title(words: str) -> str:
    return tag("h1", escape(words))


def heading(shown: Heading) -> str:
    """Of the whole page."""
    return box("heading", markup.of(shown, "h1"))


def caption(words: str) -> str:
    return box("small-print", markup.paragraphs(words)) if words else ""


def expander(label: str, *inner: str) -> str:
    return tag("details", tag("summary", escape(label)) + box("stack", *inner), class_="expander")


def popover(label: str, *inner: str) -> str:
    return tag("details", tag("summary", escape(label)) + box("stack", *inner), class_="popover")


SPACE = box("space")


class Sheet:
    """Its methods return HTML for `put`, and take note of who listens to what they show."""

    def __init__(
        self, document: Document, host: Host, work: Work, listeners: dict[str, Listener], send: Callable[..., None]
    ) -> None:
        self.document, self.host, self.work, self.listeners, self.send = document, host, work, listeners, send
        self.saved = document.saved()
        self.previewed = 0  # the id of the stroke under way that this drawing includes
        self._region: Region = "main"
        self._pictures: dict[str, dict[str, Any]] = {}

    @contextmanager
    def region(self, name: Region) -> Iterator[None]:
        self._region = name
        try:
            yield
        finally:
            self._region = "main"

    def put(self, name: str, *html: str) -> None:
        """A block follows the one before it. If its name has been put already, it takes that block's place."""
        if any(html):
            block = {"region": self._region, "name": name, "html": "".join(html), "pictures": self._pictures}
            self.send({"kind": "block", **block})
        self._pictures = {}

    def of(self, *parts: Part, **layout: Any) -> str:
        """Each in its usual look. `layout` is for the pictures among them."""
        return "".join(self._of(part, layout) for part in parts if part)

    def _of(self, part: Any, layout: dict[str, Any]) -> str:
        if isinstance(part, Button):
            self.listeners[part.name] = lambda saved, _: part.press(saved)
            return controls.button(part)
        if isinstance(part, Menu):
            return self.menu(part, has_label=True)
        if isinstance(part, Field):
            return self.field(part)
        return self.picture(part, **layout) if isinstance(part, Picture) else box("words", markup.of(part))

    def menu(self, shown: Menu | None, look: MenuLook = "list", has_label: bool = False) -> str:
        if shown is None:
            return ""
        self.listeners[controls.name_of(shown)] = partial(controls.choose, shown)
        return controls.menu(shown, look, has_label)

    def field(self, shown: Field, has_label: bool = True) -> str:
        self.listeners[controls.name_of(shown)] = partial(controls.fill, shown)
        return controls.field(shown, has_label, number_fields.find_rejection(shown, self.saved, self.host.notes))

    def download(self, label: str, name: str, make: Callable[[], str]) -> str:
        return self.of(Button(label, partial(Change, notes={DOWNLOAD: (name, make)}), icon="download"))

    def component(self, kind: str, key: str, data: dict[str, Any]) -> str:
        """`kind` is one of those in pictures.js. It stays mounted for as long as its key stays on the page."""
        self._pictures[f"picture-{key}"] = {"kind": kind, "data": data}
        return tag("div", class_="picture", data_kind=kind, id=f"picture-{key}")

    def picture(self, shown: Picture | None, **layout: Any) -> str:
        """`layout` is for the component, such as how much of the window the page needs around it."""
        if shown is None:
            return ""
        if isinstance(shown, Drawing):
            return self.component("timeline", shown.key, self._timeline(shown.with_options(**layout)))
        if isinstance(shown, Playback):
            self.listeners[shown.key] = partial(self._hear_player, shown, self.document.cue)
            return self.component("player", shown.key, shown.as_data() | layout)
        if isinstance(shown, Slideshow):
            self.listeners[shown.key] = shown.hear
            return self.component("diagram", shown.key, shown.as_data(self.saved.view) | layout)
        # A gap in a line is NaN, which a browser's JSON lacks.
        figure = json.loads(json.dumps(shown.figure), parse_constant=lambda _: None)
        return self.component("chart", shown.key, {"figure": figure, "alt": shown.alt, "key": shown.key})

    def _timeline(self, drawing: Drawing) -> dict[str, Any]:
        if drawing.timeline.scenario.steps > MOST_LIVE_STEPS:
            drawing = drawing._replace(live="")
        self.listeners |= drawing.listeners()
        source = {"page": drawing.live, "saved": scenario_file.dumps(self.saved)} if drawing.is_live else None
        exchange = {"confirmed": self.document.taken, "previewed": self.previewed, "previewSource": source}
        return drawing.as_data(self.saved.view) | exchange

    def _hear_player(self, player: Playback, drawn_at: int, saved: Saved, sent: Sent) -> Change:
        return player.hear(saved, sent, self.document.cue == drawn_at)
