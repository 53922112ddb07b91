"""The colour of each concept, which is the same on every page. Each algorithm declares its own colour."""

from dapviz.engine.plugins.classes import COLOURS
from dapviz.sharing.lanes import OWN_COLOUR

# Mid tones, which are legible on both light and dark pages. OPT takes the colour of the text.
ACTUAL = "#6B7C93"
PREDICTED = "#14A3AE"
ERROR = "#E0466B"
STABLE = "#7FA62B"
YOURS = OWN_COLOUR  # acks that the user chose
LOSS = "#E03131"
NEUTRAL = "#8A8F98"
OTHERS = (*COLOURS, YOURS, ACTUAL)  # for lines that do not belong to a registered algorithm

# Marker shapes, so that colour is never the only difference between two lines.
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross")


def translucent(colour: str, opacity: float) -> str:
    """Convert a colour of the form "#RRGGBB" to a CSS colour with the given opacity."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
