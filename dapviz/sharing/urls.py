"""A whole link, as people paste it: the address of a page, with a scenario's token."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from dapviz import limits
from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved

LOCAL = "http://127.0.0.1:8501"  # where `dapviz` serves the app, unless it is told otherwise
TOKEN = re.compile(r"[?&]s=([A-Za-z0-9_-]*)")
# Only these end a link as its page. Any other word there is the folder that the app is served under.
PAGES = (
    *("explore", "lesson", "step_through", "play", "practice"),
    *("prediction_error", "stability", "proofs", "failure_cases"),
    *("experiments", "search", "learn", "your_data"),
)
OWN_COMPUTER = re.compile(r"https?://(localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])(?![^:/])", re.IGNORECASE)


class Shared(NamedTuple):
    """What a link or a file opens."""

    saved: Saved
    page: str = ""  # its name in the URL; a file has none
    base: str = LOCAL


def is_link(text: str) -> bool:
    return bool(re.match(r"\s*https?://", text) or re.search(r"\?(s|kept)=", unquote(text)))


def address(base: str, page: str, saved: Saved, *, trailing_slash: bool = False) -> str:
    """Return the link that opens `saved` on `page` of the app or site at `base`.

    The link has the form `PAGE?s=…`, or `PAGE/?s=…` with `trailing_slash`. A static site needs the second form on hosts
    such as Amazon S3, which redirect `PAGE` to `PAGE/` and drop the query.
    """
    if not isinstance(base, str):
        raise Refusal(f"base must be the app's address, such as {LOCAL}")
    token = link.encode(saved)
    if token is None:
        raise Refusal(f"this scenario is too large for a link ({limits.LINK_CHARACTERS:,} characters)")
    path = f"{page}/" if page and trailing_slash else page
    return f"{base.rstrip('/')}/{path}?s={token}"


def links_in(text: str) -> list[str]:
    """Every link, with a token or without. Other words may stand around them, and a comma is enough between two."""
    words = re.split(r'[\s,;|"<>]+|(?=https?://)', text)
    # One that ends in = is the wrapping of the next.
    return [word for word in words if token_in(word) is not None or (is_link(word) and not word.endswith("="))]


def token_in(text: str) -> str | None:
    found = TOKEN.search(unquote(text))
    return found[1] if found else None


def is_of_the_app(link: str) -> bool:
    """Was it copied from the app, even if it holds nothing that could be opened?"""
    page, base = page_and_base(unquote(link).rstrip(".)"))
    return token_in(link) is not None or "?kept=" in unquote(link) or bool(page) or is_local(base)


def opened(text: str) -> Shared:
    """A mail program may have wrapped the link in one of its own."""
    text = unquote(text)
    found = TOKEN.search(text)
    if found is None and "?kept=" in text:
        raise Refusal("this link only names a scenario that its server holds. Use the scenario file instead")
    if found is None:
        raise Refusal("this link holds no scenario: it lacks ?s=. Copy it from Share and download")
    return Shared(link.decode(found[1]), *page_and_base(text[: found.start()]))


def is_local(base: str) -> bool:
    """Would this address lead each reader to their own computer?"""
    return bool(OWN_COMPUTER.match(base))


def page_and_base(url: str, folder: str = "") -> tuple[str, str]:
    """The page's name, and the app's own address. Of a wrapped link, the innermost counts.

    A server knows the `folder` that it is served under, which may be called like a page.
    """
    scheme = max(url.rfind("http://"), url.rfind("https://"))
    path = url[max(0, scheme) :].partition("?")[0].strip().rstrip("/")
    base, _, page = path.rpartition("/")
    after_host = path.partition("://")[2].partition("/")[2]
    if page not in PAGES or (scheme >= 0 and after_host in ("", folder.strip("/"))):  # the address of the app itself
        base, page = path, ""
    return page, base if scheme >= 0 else LOCAL
