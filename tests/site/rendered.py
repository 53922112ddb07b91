"""Finding the controls in the HTML that the site draws."""

from dataclasses import dataclass, field
from html.parser import HTMLParser


@dataclass
class Control:
    name: str  # of its listener
    kind: str  # "button", "menu", "slider" or "field"
    options: list[str] = field(default_factory=list)  # their values
    option_labels: list[str] = field(default_factory=list)


class ControlFinder(HTMLParser):
    def __init__(self):
        super().__init__()
        self.controls = []
        self.is_in_option = False

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "option" or "aria-checked" in attributes:
            self.controls[-1].options.append(attributes["value"])
            self.controls[-1].option_labels.append("")
            self.is_in_option = True
        elif "data-to" in attributes and attributes.get("type") != "file":
            kinds = {"button": "button", "select": "menu", "div": "menu"}
            kind = "slider" if attributes.get("type") == "range" else kinds.get(tag, "field")
            self.controls.append(Control(attributes["data-to"], kind))

    def handle_data(self, data):
        if self.is_in_option:
            self.controls[-1].option_labels[-1] += data

    def handle_endtag(self, tag):
        if tag in ("option", "button"):
            self.is_in_option = False


def controls_in(messages):
    """Return the controls in the blocks of a drawing. A block that is sent twice counts as its last version."""
    finder = ControlFinder()
    blocks = {(message["region"], message["name"]): message["html"] for message in messages if "html" in message}
    finder.feed("".join(blocks.values()))
    return finder.controls
