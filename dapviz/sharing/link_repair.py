"""Undo the changes that mail filters, Markdown editors and line wrapping make to links.

A token ends in a checksum, so a repair cannot turn a link into another scenario: a wrongly repaired link does not open.
"""

import base64
import re
import string
from itertools import islice

from dapviz import limits
from dapviz.sharing import link

MAX_WRAPPERS = 8
MAX_FRAGMENTS = 250  # This is enough for the longest link in lines of 32 characters.
MAX_WRAPPED_LENGTH = 4 * limits.LINK_CHARACTERS

# A scheme that follows "=", "/" or "__" belongs to a link inside a wrapper, and does not start a new link.
LINK_START = re.compile(r"(?<![=/])(?<!__)(?=(?:https?|file)://)")
# The next fragment of a broken link follows white space, and the ">" marks of a quoted email.
FRAGMENT = re.compile(r"(?:\s[\s>]*)?(\S+)")

MARKDOWN_ESCAPE = re.compile(r"\\+([_*&#!$.=-])")
PERCENT_ESCAPE = re.compile(r"%([0-9A-Fa-f]{2})")
URL_PUNCTUATION = "%:/?#&=;!$*_-.~\\"

PROOFPOINT_V2 = re.compile(r"https://urldefense[\w.]*/v2/url\?u=(?P<target>[\w.-]+)(?:&(?:amp;)?\w+=?[\w-]*)*")
# The target may not hold another version 3 wrapper, so that nested wrappers are removed from the inside out.
PROOFPOINT_V3 = re.compile(
    r"https:/+urldefense[\w.]*/v3/__(?P<target>(?:(?!/v3/__)\S)+?)__;(?P<removed>[A-Za-z0-9_-]*)![\w!-]*\$?"
)
# This matches "/v3/__" and the gap after it, even with line breaks or Markdown escapes between its characters.
V3_PREFIX = re.compile("".join(character + r"[\s>\\]*" for character in "/v3/__"))
V3_PLACEHOLDER = re.compile(r"\*(?:\*([A-Za-z0-9_-]))?")
BASE64_DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"


def repair(text: str) -> str:
    """Return the text with its links restored, after line wrapping, mail filters or Markdown have altered them."""
    # Proofpoint's mail filter puts "/v3/__" before the link that it wraps. Rejoin that prefix first, so that the
    # wrapped link is not mistaken for the start of a separate link.
    text = V3_PREFIX.sub("/v3/__", text)
    return "".join(unwrap(_rejoin(section)) for section in LINK_START.split(text))


def unwrap(text: str) -> str:
    """Remove Proofpoint's wrappers, Markdown's escapes and the percent-encoding of punctuation, in any nesting.

    Other mail filters put the percent-encoded link in a parameter of their own address. Decoding exposes that link, and
    leaves the filter's address in front of it.
    """
    for _ in range(MAX_WRAPPERS):
        previous = text
        text = MARKDOWN_ESCAPE.sub(r"\1", text)
        text = PROOFPOINT_V3.sub(_decode_proofpoint_v3, text)
        text = PROOFPOINT_V2.sub(_decode_proofpoint_v2, text)
        text = PERCENT_ESCAPE.sub(_decode_punctuation, text)
        if text == previous:
            break
    return text


def has_intact_token(text: str) -> bool:
    """Return whether the first token in the text matches its checksum, once the text is unwrapped."""
    match = link.TOKEN_PARAMETER.search(unwrap(text))
    return match is not None and link.is_intact(match[1])


def _rejoin(text: str) -> str:
    """Remove the line breaks and spaces inside the link at the start of the text.

    A link carries a token, the encoded scenario, which ends in a checksum. Words are appended to the link one at a time
    until the checksum matches. If it never matches, the link is joined only up to the start of its token. That is
    enough to report the link as damaged, and the ordinary words after the link stay separate.
    """
    if not LINK_START.match(text):
        return text
    joined = ""
    damaged_result = None
    for fragment in islice(FRAGMENT.finditer(text[:MAX_WRAPPED_LENGTH]), MAX_FRAGMENTS):
        word = fragment[1]  # without the white space before it
        # A later word with a complete token of its own is a separate link, and not the rest of this link.
        is_another_link = bool(joined) and has_intact_token(word)
        if is_another_link:
            break
        joined += word
        if has_intact_token(joined):
            return joined + text[fragment.end() :]
        if damaged_result is None and link.TOKEN_PARAMETER.search(unwrap(joined)):
            # The token has just begun. Remember this result in case the checksum never matches.
            damaged_result = joined + text[fragment.end() :]
    return damaged_result or text


def _decode_punctuation(escape: re.Match[str]) -> str:
    """Decode a percent escape if it stands for URL punctuation. Decoding others, such as %20, would split the link."""
    character = chr(int(escape[1], 16))
    return character if character in URL_PUNCTUATION else escape[0]


def _decode_proofpoint_v2(wrapper: re.Match[str]) -> str:
    """Return the percent-encoded target of a version 2 wrapper, which writes "-" for "%" and "_" for "/"."""
    return wrapper["target"].replace("-", "%").replace("_", "/")


def _decode_proofpoint_v3(wrapper: re.Match[str]) -> str:
    """Return the original link (the target) that version 3 of Proofpoint's mail filter has wrapped.

    The wrapper removes some characters from the target and lists them after it, in base64. In the target, "*" stands
    for one removed character, "**A" for two, "**B" for three, and so on. The scheme may also lose one of its slashes. A
    wrapper that cannot be decoded is returned unchanged.
    """
    try:
        removed = iter(base64.urlsafe_b64decode(wrapper["removed"] + "==").decode())
    except ValueError:
        return wrapper[0]

    def restore(placeholder: re.Match[str]) -> str:
        length_digit = placeholder[1]  # the "A" of "**A", or None for a single "*"
        count = 1 if length_digit is None else 2 + BASE64_DIGITS.index(length_digit)
        return "".join(islice(removed, count))

    target = V3_PLACEHOLDER.sub(restore, wrapper["target"])
    return re.sub(r"^(https?:)/+", r"\1//", target)
