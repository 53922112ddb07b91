"""Decode bytes as text, allowing for byte-order marks, UTF-16, legacy code pages and look-alike characters."""

import json
import re
from collections import Counter

from dapviz.io.read_types import ReadChoice, ReadContext, ReadError, quote, top_candidates
from dapviz.io.typed_numbers import replace_look_alikes

DOUBLE_BYTE = {"cp932": "Japanese", "gbk": "simplified Chinese", "big5": "traditional Chinese", "cp949": "Korean"}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", *DOUBLE_BYTE, "mac-roman", "latin-1")
TERMINAL_COLOURS = re.compile(r"\x1b\[[\d;]*m")
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
SEPARATOR = re.compile(r"[ ,;|\t\n]")


def decode(data: bytes, context: ReadContext) -> str:
    """Decode a text file, normalize its line ends and look-alike characters, and remove terminal colour codes."""
    encoding = context.options.encoding or _detect_encoding(data, context)
    if encoding != "utf-8":
        context.offer_values("encoding", dict.fromkeys((encoding, "utf-8", "utf-16", *CODE_PAGES)))
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ReadError(f"There is no encoding {quote(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        others = (
            ReadChoice(other, {"encoding": other}) for other in ("utf-8", "utf-16", "cp1252") if other != encoding
        )
        context.raise_question(f"The file is cut short, or is not {encoding} text.", *others)
    opening = text[:4096]
    is_binary = len(CONTROL_CHARACTER.findall(opening)) > 1 + len(opening) // 50  # over about 2%
    if is_binary:
        raise ReadError("This is not text, a workbook, Parquet or a packet capture (pcap, pcapng).")
    context.record_used(encoding=encoding)
    text = TERMINAL_COLOURS.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").rstrip("\x1a")  # DOS ends a file with \x1a.
    if "\xa0" in text and not SEPARATOR.search(text.strip()):
        # A row that was copied from a web page may have no separators but no-break spaces.
        text = text.replace("\xa0", " ")
    return replace_look_alikes(text)


def decode_verbatim(data: bytes, notes: list[str]) -> str:
    """Decode a text file without replacing any character, for text that holds names rather than numbers."""
    encoding = _detect_utf16_or_utf32(data) or "utf-8-sig"
    if encoding == "utf-8-sig" and not _can_decode(data, encoding):
        encoding = "cp1252"
        notes.append("The file is not UTF-8, and was read as cp1252. If names look wrong, save it as UTF-8.")
    return data.decode(encoding, "replace")


def _detect_encoding(data: bytes, context: ReadContext) -> str:
    """Return the likeliest encoding, and add a note unless it is UTF-8."""
    if encoding := _detect_utf16_or_utf32(data):
        context.add_note(f"The text is {encoding.upper()}.")
        return encoding
    if _can_decode(data, "utf-8"):
        return "utf-8"
    encoding = _choose_code_page(data, context)
    context.add_note(f"The text is not UTF-8 and was read as {encoding}. If names look wrong, set the encoding.")
    return encoding


def _choose_code_page(data: bytes, context: ReadContext) -> str:
    """Choose a legacy code page, which is a Western one unless the file separates its cells with "|".

    Digits and separators are the same in all code pages, except that the byte for "|" may be half of a double-byte
    character. In that case, choose the code page in which the most lines have the same number of cells.
    """
    western = "cp1252" if _can_decode(data, "cp1252") else "latin-1"
    # Count the "|" in each line under each code page. Of the pages that give the same counts, keep only the first.
    page_by_bar_counts: dict[tuple[int, ...], str] = {}
    for page in (western, *DOUBLE_BYTE):
        if b"|" in data and _can_decode(data, page):
            bar_counts = tuple(line.count("|") for line in data.decode(page).split("\n") if "|" in line)
            page_by_bar_counts.setdefault(bar_counts, page)
    are_bars_rare = 2 * data.count(b"|") < data.count(b"\n")
    pages_agree = len(page_by_bar_counts) < 2
    if pages_agree or are_bars_rare:
        return western
    # For each code page, count the lines that have its most common number of cells.
    regular_line_counts = {
        page: max(Counter(counts).values(), default=0) for counts, page in page_by_bar_counts.items()
    }
    best_pages = top_candidates(regular_line_counts, margin=1)  # all that tie for the most
    if len(best_pages) > 1:
        context.offer_values("encoding", CODE_PAGES)
        choices = (ReadChoice(DOUBLE_BYTE.get(page, "Western"), {"encoding": page}) for page in best_pages)
        context.raise_question("The text is not UTF-8, and its columns depend on the code page.", *choices)
    return best_pages[0]


def _detect_utf16_or_utf32(data: bytes) -> str | None:
    """Return the encoding if the data has a UTF-16 or UTF-32 byte-order mark, or looks like UTF-16 without one."""
    # `detect_encoding` returns these two names, without a byte order, only if it finds a mark.
    if (encoding := json.detect_encoding(data)) in ("utf-16", "utf-32"):
        return encoding
    # Without a mark, mostly-ASCII text in UTF-16 has a zero in every second byte.
    pairs = min(len(data), 2000) // 2
    even_zeros, odd_zeros = data[0 : 2 * pairs : 2].count(0), data[1 : 2 * pairs : 2].count(0)
    if max(even_zeros, odd_zeros) > 0.7 * pairs and min(even_zeros, odd_zeros) < 0.1 * pairs:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _can_decode(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
