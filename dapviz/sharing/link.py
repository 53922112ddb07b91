"""The token in a link: a scenario file, compressed with zlib and encoded as URL-safe base64."""

import base64
import re
import zlib

from dapviz import limits
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved

TOKEN_PARAMETER = re.compile(r"[?&]s=([A-Za-z0-9_-]*)")
RESERVED_CHARACTERS = 200  # The part of a link's length that is reserved for the host and the page.
MAX_TOKEN_LENGTH = limits.LINK_CHARACTERS - RESERVED_CHARACTERS
MAX_DECOMPRESSED_BYTES = 60 * limits.APP_STEPS  # This is enough for two series of the longest numbers.


def encode(saved: Saved) -> str | None:
    """Return the token for a scenario and its view, or None if the token would be too long for a link."""
    compressed = zlib.compress(scenario_file.dumps(saved).encode())
    token = base64.urlsafe_b64encode(compressed).decode().rstrip("=")
    return token if len(token) <= MAX_TOKEN_LENGTH else None


def decode(token: str) -> Saved:
    """Return the scenario and view in a token. Raise `Refusal` if the token is damaged or too large."""
    return scenario_file.loads(_decompress(token), limits.APP_STEPS)


def is_intact(token: str) -> bool:
    """Return whether a token is complete and its contents match the checksum at its end."""
    try:
        _decompress(token)
    except Refusal:
        return False
    return True


def _decompress(token: str) -> bytes:
    """Decode a link's base64 token and decompress it. Raise `Refusal` if the token is damaged or too large.

    zlib's checksum verifies the bytes, and any characters after the checksum are ignored.
    """
    if len(token) > limits.LINK_CHARACTERS:
        raise Refusal(f"the link is longer than any that dapviz makes ({limits.LINK_CHARACTERS:,} characters)")
    if len(token) % 4 == 1:  # A single leftover character encodes no byte, and base64 would reject the whole token.
        token = token[:-1]
    decompressor = zlib.decompressobj()
    try:
        compressed = base64.urlsafe_b64decode(token + "==")  # A token has no padding, and excess padding is harmless.
        contents = decompressor.decompress(compressed, MAX_DECOMPRESSED_BYTES)
    except (ValueError, zlib.error):
        raise Refusal("the link is damaged: some of its characters are missing or changed") from None
    if len(contents) >= MAX_DECOMPRESSED_BYTES:
        raise Refusal(f"the link holds too much: the limit is {limits.APP_STEPS:,} steps")
    if not decompressor.eof:
        raise Refusal("the link is damaged: its end is missing. Copy all of it")
    return contents
