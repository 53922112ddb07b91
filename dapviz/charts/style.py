"""One colour for each meaning. Each algorithm brings its own colour."""

from dapviz.engine.plugins.classes import COLOURS
from dapviz.sharing.lanes import OWN_COLOUR

# Mid tones, so that each reads on a light and on a dark page. OPT takes the colour of the text.
ACTUAL = "#6B7C93"
PREDICTED = "#14A3AE"
ERROR = "#E0466B"
STABLE = "#7FA62B"
YOURS = OWN_COLOUR  # acks that the user chose
LOSS = "#E03131"
NEUTRAL = "#8A8F98"
OTHERS = (*COLOURS, YOURS, ACTUAL)  # for lines that are no listed algorithm

# Colour is never the only difference between two lines.
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
