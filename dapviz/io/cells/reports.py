"""Find the counts and rates that a log's lines report, such as "served 12 requests", "210 txn/s" or "qps=40"."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import extract_groups, match_text
from dapviz.io.values.spacing import are_serial_numbers

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
BEFORE_NUMBER = r"(?:^|[^\w.:/-])"  # The end of a time or an address must not be taken for a number.
PER_SECOND = r"(?:/| per )(?:s|sec|second)"
RATE = rf"[a-z]+(?:{PER_SECOND}|(?:/| per )(?:min|minute))|[rqpt]ps|iops"
SPEED = r"[kmgt]?i?(?:b|bits?|bytes?)\W.*|k?m/s"  # A rate such as MB/s describes one request, and is no count.
NAME_AFTER_NUMBER = re.compile(rf"(?i){BEFORE_NUMBER}{NUMBER}(?: ?({RATE})| ({vocab.REQUEST_WORDS}|messages|times))\b")
NAME_BEFORE_NUMBER = re.compile(rf"(?i)\b({RATE}|count|rate|{vocab.REQUEST_WORDS}) ?[=:] *\d")


def find_count_patterns(lines: list[str]) -> dict[str, str]:
    """Find the counts and rates that most of a log's lines state, such as "12 requests" or "qps=40".

    Return a regular expression for each, by its lower-case name. The expression's group `number` is the value. Speeds
    such as MB/s are left out, because they count no requests.
    """
    line_counts: Counter[str] = Counter()
    first_names: dict[str, str] = {}  # for each pattern, the name as the first matching line spells it
    for line in lines:
        names_by_pattern = _find_reports_in_line(line)
        line_counts.update(names_by_pattern.keys())
        first_names = names_by_pattern | first_names
    frequent = [pattern for pattern, count in line_counts.items() if 2 * count > len(lines)]
    return {
        first_names[pattern].lower(): pattern for pattern in frequent if not match_text(SPEED, first_names[pattern])
    }


def _find_reports_in_line(line: str) -> dict[str, str]:
    """Find the counts and rates in a log line, whether they are written as "12 requests" or as "qps=40".

    Return the name of each, keyed by a regular expression that finds its value in similar lines.
    """
    names = {}
    for rate, noun in NAME_AFTER_NUMBER.findall(line):
        names[rf"(?i){BEFORE_NUMBER}(?P<number>{NUMBER}) ?{_singular_or_plural(rate or noun)}\b"] = rate or noun
    for name in NAME_BEFORE_NUMBER.findall(line):
        names[rf"(?i)\b{_singular_or_plural(name)} ?[=:] *(?P<number>{NUMBER})"] = name
    return names


def matches_serial_numbers(lines: list[str], pattern: str) -> bool:
    """Return whether the number that `pattern` finds in a log's lines is a serial number, and therefore no count.

    The pattern's group `number` is tested, and so is any number after a slash. In uWSGI's "req: 3/17" each worker keeps
    its own first number, and only the second runs through the whole log.
    """
    matches = [match for line in lines if (match := re.search(rf"{pattern}(?:/(?P<overall>\d+))?", line))]
    return any(
        are_serial_numbers(np.array([float(match[group].replace(",", "")) for match in matches if match[group]]))
        for group in ("number", "overall")
    )


def _singular_or_plural(name: str) -> str:
    """Return a pattern that matches both "request" and "requests"."""
    return name.lower().removesuffix("s") + "s?"


def is_per_second(name: str) -> bool:
    return match_text(rf".*{PER_SECOND}|[rqpt]ps|iops", name)


def extract_numbers(lines: pa.Array, pattern: str) -> pa.Array:
    """Return the value that each line reports, as text without thousands commas, or null if the line has none."""
    return pc.replace_substring(pc.struct_field(extract_groups(lines, pattern, tenths_done=2), "number"), ",", "")
