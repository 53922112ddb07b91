"""The counts and rates that a log's lines report, such as "served 12 requests", "210 txn/s" or "qps=40"."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import extracted, is_a
from dapviz.io.values.spacing import are_serial_numbers

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
BEFORE_NUMBER = r"(?:^|[^\w.:/-])"  # so that the end of a time or an address is not taken for one
SECOND = r"(?:/| per )(?:s|sec|second)"
RATE = rf"[a-z]+(?:{SECOND}|(?:/| per )(?:min|minute))|[rqpt]ps|iops"
SIZE_RATE = r"[kmgt]?i?(?:b|bits?|bytes?)\W.*|k?m/s"  # how fast one request was served
NAME_AFTER = re.compile(rf"(?i){BEFORE_NUMBER}{NUMBER}(?: ?({RATE})| ({vocab.REQUEST_WORDS}|messages|times))\b")
NAME_BEFORE = re.compile(rf"(?i)\b({RATE}|count|rate|{vocab.REQUEST_WORDS}) ?[=:] *\d")


def reported(lines: list[str]) -> dict[str, str]:
    """The name of each count or rate that most lines report, and a pattern whose group `number` finds it."""
    seen: Counter[str] = Counter()
    names: dict[str, str] = {}
    for line in lines:
        found = {}
        for rate, noun in NAME_AFTER.findall(line):
            found[rf"(?i){BEFORE_NUMBER}(?P<number>{NUMBER}) ?{_either_number(rate or noun)}\b"] = rate or noun
        for name in NAME_BEFORE.findall(line):
            found[rf"(?i)\b{_either_number(name)} ?[=:] *(?P<number>{NUMBER})"] = name
        seen.update(found.keys())
        names = found | names
    usual = [pattern for pattern, times in seen.items() if 2 * times > len(lines)]
    return {names[pattern].lower(): pattern for pattern in usual if not is_a(SIZE_RATE, names[pattern])}


def only_numbers_the_lines(lines: list[str], pattern: str) -> bool:
    """Return whether the reported number is a serial number, and therefore no count.

    In uWSGI's "req: 3/17" each worker keeps its own first number, and only the second runs through the whole log.
    """
    found = [match for line in lines if (match := re.search(rf"{pattern}(?:/(?P<overall>\d+))?", line))]
    return any(
        are_serial_numbers(np.array([float(match[group].replace(",", "")) for match in found if match[group]]))
        for group in ("number", "overall")
    )


def _either_number(name: str) -> str:
    """A pattern for both "1 request" and "2 requests"."""
    return name.lower().removesuffix("s") + "s?"


def is_per_second(name: str) -> bool:
    return is_a(rf".*{SECOND}|[rqpt]ps|iops", name)


def numbers_in(lines: pa.Array, pattern: str) -> pa.Array:
    """Each line's number, or null."""
    return pc.replace_substring(pc.struct_field(extracted(lines, pattern, tenths_done=2), "number"), ",", "")
