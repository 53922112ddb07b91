"""Bytes to text: byte-order marks, UTF-16, legacy code pages and look-alike characters."""

import json
import re
from collections import Counter

from dapviz.io.read_types import Choice, Findings, ReadError, contenders, quoted
from dapviz.io.typed_numbers import replace_look_alikes

DOUBLE_BYTE = {"cp932": "Japanese", "gbk": "simplified Chinese", "big5": "traditional Chinese", "cp949": "Korean"}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", *DOUBLE_BYTE, "mac-roman", "latin-1")
COLOURS = re.compile(r"\x1b\[[\d;]*m")  # of a terminal
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
SEPARATOR = re.compile(r"[ ,;|\t\n]")


def decode(data: bytes, findings: Findings) -> str:
    """The text of a file, with plain line ends."""
    encoding = findings.asked.encoding or _detect(data, findings)
    if encoding != "utf-8":
        findings.offer("encoding", dict.fromkeys((encoding, "utf-8", "utf-16", *CODE_PAGES)))
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ReadError(f"There is no encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        others = (Choice(page, {"encoding": page}) for page in ("utf-8", "utf-16", "cp1252") if page != encoding)
        findings.ask(f"The file is cut short, or is not {encoding} text.", *others)
    opening = text[:4096]
    if len(CONTROL.findall(opening)) > 1 + len(opening) // 50:
        raise ReadError("This is not text, a workbook, Parquet or a packet capture (pcap, pcapng).")
    findings.settle(encoding=encoding)
    text = COLOURS.sub("", text).replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").rstrip("\x1a")
    if "\xa0" in text and not SEPARATOR.search(text.strip()):
        # A row that was copied from a web page may have no separators but no-break spaces.
        text = text.replace("\xa0", " ")
    return replace_look_alikes(text)


def decode_verbatim(data: bytes, notes: list[str]) -> str:
    """Every character as it stands, for text that holds names and not numbers."""
    encoding = _wide_encoding(data) or "utf-8-sig"
    if encoding == "utf-8-sig" and not _decodes(data, encoding):
        encoding = "cp1252"
        notes.append("The file is not UTF-8, and was read as cp1252. If names look wrong, save it as UTF-8.")
    return data.decode(encoding, "replace")


def _detect(data: bytes, findings: Findings) -> str:
    if wide := _wide_encoding(data):
        findings.note(f"The text is {wide.upper()}.")
        return wide
    if _decodes(data, "utf-8"):
        return "utf-8"
    encoding = _code_page(data, findings)
    findings.note(f"The text is not UTF-8 and was read as {encoding}. If names look wrong, set the encoding.")
    return encoding


def _code_page(data: bytes, findings: Findings) -> str:
    """Digits and separators are the same in all code pages, except that a bar may be half of a wide character."""
    western = "cp1252" if _decodes(data, "cp1252") else "latin-1"
    pages: dict[tuple[int, ...], str] = {}  # one for each way of cutting the lines
    for page in (western, *DOUBLE_BYTE):
        if b"|" in data and _decodes(data, page):
            pages.setdefault(tuple(line.count("|") for line in data.decode(page).split("\n") if "|" in line), page)
    if len(pages) < 2 or 2 * data.count(b"|") < data.count(b"\n"):
        return western
    best = contenders({page: max(Counter(bars).values(), default=0) for bars, page in pages.items()}, margin=1)
    if len(best) > 1:
        findings.offer("encoding", CODE_PAGES)
        choices = (Choice(DOUBLE_BYTE.get(page, "Western"), {"encoding": page}) for page in best)
        findings.ask("The text is not UTF-8, and its columns depend on the code page.", *choices)
    return best[0]


def _wide_encoding(data: bytes) -> str | None:
    if (marked := json.detect_encoding(data)) in ("utf-16", "utf-32"):  # it names no byte order if there is a mark
        return marked
    # Without a mark, UTF-16 shows as a zero in every other byte.
    pairs = min(len(data), 2000) // 2
    even, odd = data[0 : 2 * pairs : 2].count(0), data[1 : 2 * pairs : 2].count(0)
    if max(even, odd) > 0.7 * pairs and min(even, odd) < 0.1 * pairs:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
