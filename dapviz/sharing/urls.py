"""Build and parse links. A link is the address of a page, with a scenario's token in the parameter `s`."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from dapviz import limits
from dapviz.refusal import Refusal
from dapviz.sharing import link, link_repair
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import EXERCISE_KIND

LOCAL = "http://127.0.0.1:8501"  # The address at which `dapviz` serves the app by default.
# If the path of a link ends in any other word, that word is the folder under which the app is served.
PAGES = (
    *("explore", "lesson", "step_through", "play", "practice"),
    *("prediction_error", "stability", "proofs", "failure_cases"),
    *("experiments", "search", "learn", "your_data"),
)
LOOPBACK_ADDRESS = re.compile(r"https?://(localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])(?![^:/])", re.IGNORECASE)
WORD_BOUNDARY = re.compile(r'[\s,;|"<>]+|(?=https?://)')


class LinkTarget(NamedTuple):
    """The scenario that a link or a file opens, and where it opens."""

    saved: Saved
    page: str = ""  # The page's name in the URL. It is empty for a file and for the app's default page.
    base: str = LOCAL  # The address of the app.


def is_link(text: str) -> bool:
    """Return whether the text is meant as a link, and not as a file name or plain words."""
    return bool(re.match(r"\s*https?://", text) or re.search(r"\?(s|kept)=", link_repair.unwrap(text)))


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
    """Return all the links in a text, with any damage from email undone, whether or not they hold a scenario.

    Other words may surround the links, and a comma is enough to separate two links.
    """
    links = []
    for word in WORD_BOUNDARY.split(link_repair.repair(text)):
        has_token = "?" in word and token_in(word) is not None  # The token is the encoded scenario.
        wraps_next_link = word.endswith(("=", "__"))  # A mail filter's own address, which the real link follows.
        if has_token or (is_link(word) and not wraps_next_link):
            links.append(word)
    return links


def token_in(text: str) -> str | None:
    """Return the first token in the text, or None if the text has no parameter `s`."""
    match = link.TOKEN_PARAMETER.search(link_repair.unwrap(text))
    return match[1] if match else None


def is_app_link(url: str) -> bool:
    """Return whether a link from `links_in` points to dapviz, even if it holds no scenario that can be opened."""
    page, base = page_and_base(url.rstrip(".)"))
    return token_in(url) is not None or "?kept=" in url or bool(page) or is_local(base)


def parse_link(text: str) -> LinkTarget:
    """Return the scenario, page and app address of a link, which may be wrapped, escaped or broken across lines."""
    url = unquote(link_repair.repair(text))
    match = link.TOKEN_PARAMETER.search(url)
    if match is None and "?kept=" in url:  # The app uses this query for a scenario too large for a link.
        raise Refusal("this link only names a scenario that its server holds. Use the scenario file instead")
    if match is None:
        raise Refusal("this link holds no scenario: it lacks ?s=. Copy it from Share")
    saved = link.decode(match[1])
    path = url[: match.start()]
    page, base = page_and_base(path)
    # "/practice/" is either the Practice page, whose links always name an exercise, or a folder that holds the app.
    is_app_in_practice_folder = path.endswith("/practice/") and not EXERCISE_KIND.is_in(saved.view)
    if is_app_in_practice_folder:
        home_page = ""
        return LinkTarget(saved, home_page, f"{base}/{page}")
    return LinkTarget(saved, page, base)


def is_local(base: str) -> bool:
    """Return whether the address would lead each reader to their own computer."""
    return bool(LOOPBACK_ADDRESS.match(base))


def page_and_base(url: str, folder: str = "") -> tuple[str, str]:
    """Split a URL into the name of its page and the address of the app. A slash after the page is ignored.

    If one URL wraps another, the innermost URL is used. A server can pass the `folder` under which it is served, so
    that a folder with the name of a page is not mistaken for that page.

    The page is "", the home page, unless the URL ends in a page's name. A URL without "http://" or "https://" is taken
    to belong to the app at the default local address, `LOCAL`.
    """
    scheme_start = max(url.rfind("http://"), url.rfind("https://"))
    has_scheme = scheme_start >= 0
    innermost_url = url[scheme_start:] if has_scheme else url
    location = innermost_url.partition("?")[0].strip().rstrip("/")
    parent, _, last_segment = location.rpartition("/")
    if not has_scheme:
        return (last_segment if last_segment in PAGES else ""), LOCAL
    _, _, host_and_path = location.partition("://")
    _, _, path = host_and_path.partition("/")
    is_app_root = path in ("", folder.strip("/"))
    if is_app_root or last_segment not in PAGES:
        return "", location
    return last_segment, parent
