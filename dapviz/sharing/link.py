"""The text that a link carries: a scenario file, compressed and made safe for a URL."""

import base64
import zlib

from dapviz import limits
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved

ADDRESS_ROOM = 200  # for the host and the page
MOST_CHARACTERS = limits.LINK_CHARACTERS - ADDRESS_ROOM
MOST_INFLATED = 60 * limits.APP_STEPS  # two series of the longest numbers


def encode(saved: Saved) -> str | None:
    """None if the scenario is too large for a link."""
    packed = zlib.compress(scenario_file.dumps(saved).encode())
    token = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    return token if len(token) <= MOST_CHARACTERS else None


def decode(token: str) -> Saved:
    if len(token) > limits.LINK_CHARACTERS:
        raise Refusal(f"the link is longer than any that dapviz makes ({limits.LINK_CHARACTERS:,} characters)")
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(base64.urlsafe_b64decode(token + "=="), MOST_INFLATED)
    except (ValueError, zlib.error):
        raise Refusal("the link is damaged: some of its characters are missing or changed") from None
    if len(text) >= MOST_INFLATED:
        raise Refusal(f"the link holds too much: the limit is {limits.APP_STEPS:,} steps")
    if not inflater.eof:
        raise Refusal("the link is damaged: its end is missing. Copy all of it")
    return scenario_file.loads(text, limits.APP_STEPS)
