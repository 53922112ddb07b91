"""A whole link, as people paste it: the address of a page, with a scenario's token."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from dapviz import limits
from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved

LOCAL = "http://127.0.0.1:8501"  # where `dapviz` serves the app, unless it is told otherwise
# The last scheme before the token, because a mail program may have wrapped the link in one of its own.
WITH_TOKEN = re.compile(r"(?P<path>(?:https?://)?(?:(?!https?://)[^\s?\"<>])*)\?(?:[^\s?&]*&)*?s=(?P<token>[\w-]*)")
PAGE = re.compile(r"(?P<base>(?:https?://)?[^/]*(?:/.*?)??)(?:/(?P<page>[a-z_]*))?")


class Shared(NamedTuple):
    """What a link or a file opens."""

    saved: Saved
    page: str = ""  # its name in the URL; a file has none
    base: str = LOCAL


def is_link(text: str) -> bool:
    return bool(re.match(r"\s*https?://", text) or re.search(r"\?(s|kept)=", text))


def address(base: str, page: str, saved: Saved) -> str:
    if not isinstance(base, str):
        raise Refusal(f"base must be the app's address, such as {LOCAL}")
    token = link.encode(saved)
    if token is None:
        raise Refusal(f"this scenario is too large for a link ({limits.LINK_CHARACTERS:,} characters)")
    return f"{base.rstrip('/')}/{page}?s={token}"


def links_in(text: str) -> list[str]:
    """Every link with a token. Other words may stand around them."""
    words = (word for word in unquote(text).split() if "s=" in word and len(word) < 2 * limits.LINK_CHARACTERS)
    return [found[0] for word in words for found in WITH_TOKEN.finditer(word)]


def opened(text: str) -> Shared:
    if "?kept=" in text:
        raise Refusal("this link only names a scenario that its server holds. Use the scenario file instead")
    found = WITH_TOKEN.search(unquote(text))
    if found is None:
        raise Refusal("this link holds no scenario: it lacks ?s=. Copy it from Share and download")
    place = PAGE.fullmatch(found["path"])
    base, page = (place["base"], place["page"] or "") if place else ("", "")
    return Shared(link.decode(found["token"]), page, base or LOCAL)
