"""Classify a cell by its *shape*: empty, number, date, time of day or text. Numbers, dates and times are *values*.

The patterns are deliberately loose. They only tell values from words, and the parsers validate the values later.
"""

import re
from enum import Enum

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core import progress
from dapviz.io.read_types import Mask

NUMBER = r"[+-]?(?:\d+|\d{1,3}(?:[.,' \xa0]\d{3})+|[.,]\d+)(?:[.,]\d*)?(?:e[+-]?\d+)?"
# Dashboards write counts as "12 req/s" or "1.2 K". A number with a unit of time or size, or a percentage, is text.
MULTIPLIER = r"k|mil|(?-i:M)"
COUNT_UNIT = (
    r"(?:req(?:uest)?s?|ops?|hits?|calls?|events?|packets?|pkts?|msgs?|messages?|quer(?:y|ies)"
    r"|io|tx|rd|wr|(?:visit|visitor|user|view|order|job|item|read|write|conn|connection|transaction)s?)(?:/\w+)?"
    r"|[cp]?/(?:s|sec|m|min|h)|(?:[rqpct]|req|op|io)p[sm]"
)
UNCOMPUTED = "=…"  # This replaces a sheet's formula that was saved without its result.
# The first letters of each month in English, German, French and Spanish, which also cover most related languages.
MONTH_STEMS = (
    "jan ene,feb fév,mar mär mrz,apr avr abr,may mai,jun juin,jul juil,aug aoû ago,sep,oct okt,nov,dec dez déc dic"
)
MONTH_NUMBERS = {stem: number for number, stems in enumerate(MONTH_STEMS.split(","), 1) for stem in stems.split()}
ANY_MONTH = rf"(?:{'|'.join(MONTH_NUMBERS)})[a-z]*\.?"
# Unless a month has both a day and a year beside it, its ending is checked too, so that "Market 12" is no date.
MONTH_ENDING = r"[eirstvyz]|ch|il|ust|r?uar[iy]?|(?:[irz]|st|rer)?o|[a-z]{0,4}(?:ber|bre|ier|let)"
MONTH = rf"(?:{'|'.join(MONTH_NUMBERS)})(?:{MONTH_ENDING})?\.?"
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
FULL_DATE = (
    r"\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
    rf"|{DAY}[-/ ]{ANY_MONTH}[-/ ,]+\d\d(?:\d\d)?|{ANY_MONTH}[-/ ]+{DAY}[-/ ,]+\d{{4}}"
    rf"|\d{{4}}[- ]{MONTH}[- ]+\d\d?"
)
COMPACT_DATE = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
DATE = rf"(?:{WEEKDAY})?(?:{FULL_DATE}|\d{{4}}-(?:\d\d?|{MONTH})|{MONTH}[-/ ]+{DAY}|{MONTH}[- ]\d{{4}})"
CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,]\d+)? ?(?:[ap]\.?m\.?)?(?: ?[a-z]{1,5})?(?: ?[+-] ?\d\d?:?(?:\d\d)?)?"
BEFORE_CLOCK = r"(?:[-t\s:_,@]+| at |\] ?\[| time=)"
# File names, Finnish and Italian separate hours, minutes and seconds with hyphens or points.
COLONLESS = r"(?:\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})[-t _]\d\d?[-.]\d\d[-.]\d\d(?:\.\d+)?"
DOTTED_CLOCK = r"[0-2]\d\.[0-5]\d\.[0-5]\d(?:\.\d{4,9})?(?: [ap]m)?"  # 10.11.12.134 is an IP address.
ZONE_NAME = r" [a-z]{3,5}| ?\(.*\)|\[.*\]| [a-zä. ]+(?:time|zeit)"  # such as CET, (CET) or Central European Time
DATETIME = (
    rf"\[?(?:{DATE}|{COMPACT_DATE}|\d\d?[-/.]\d\d?|\d\d?[- ]{MONTH}){BEFORE_CLOCK}"
    rf"(?:{CLOCK}|\d\d?(?::\d\d?){{2}}:\d+)(?:{ZONE_NAME})?\]?"
    rf"|\[?(?:{WEEKDAY})?{MONTH} +{DAY} {CLOCK} \d{{4}}\]?"
    rf"|{COMPACT_DATE}[-t _]\d{{6}}(?:\.\d+)?z?|\d{{4}}-\d\d-\d\dt\d\d|{COLONLESS}"
    rf"|(?:{FULL_DATE}|\d\d/\d\d) {DOTTED_CLOCK}"
)
EPOCH_TIME = r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?\b"
MISSING = r"n/?a|nan|null|none|undefined|[+-]?inf(?:inity)?|∞|#[a-z/0]+[!?]|#n/a|##+|\?+|-+|\.\.\.|…"
MAX_MATCHED_LENGTH = 100  # Longer text is prose, and could make Python's regular expressions backtrack for long.


class Shape(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    DATE = "date"  # with or without a time of day
    CLOCK = "clock"
    TEXT = "text"


VALUE_SHAPES = (Shape.NUMBER, Shape.DATE, Shape.CLOCK)
SHAPE_PATTERNS = {
    Shape.EMPTY: "",
    Shape.NUMBER: rf"{NUMBER}(?: ?(?:{MULTIPLIER}))?(?: ?(?:{COUNT_UNIT}))?|{UNCOMPUTED}",
    Shape.DATE: f"{DATE}|{DATETIME}",
    Shape.CLOCK: CLOCK,
}


def shape_of(cell: str) -> Shape:
    if cell.isascii() and cell.isdigit() and len(cell) <= MAX_MATCHED_LENGTH:
        return Shape.NUMBER  # This is a fast path for the most common cells.
    return next((shape for shape, pattern in SHAPE_PATTERNS.items() if match_text(pattern, cell)), Shape.TEXT)


def is_value(cell: str) -> bool:
    """Return whether the cell looks like a number, a date or a time of day."""
    return shape_of(cell) in VALUE_SHAPES


def match_cells(cells: pa.Array, pattern: str) -> Mask:
    """Return for each cell whether the whole cell matches the pattern, ignoring case."""
    progress.current().check()  # Every stage calls this function often, so it is a good place to notice a stop.
    return pc.match_substring_regex(cells, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def match_text(pattern: str, text: str) -> bool:
    """Return whether the whole text matches the pattern, ignoring case. Long text never matches."""
    return len(text) <= MAX_MATCHED_LENGTH and re.fullmatch(pattern, text, re.IGNORECASE) is not None


def extract_groups(cells: pa.Array, pattern: str, tenths_done: int) -> pa.Array:
    """Return a struct of the pattern's named groups for each cell, or null where the pattern is not found.

    This is slow, so it works in batches and moves the progress bar of the whole reading. The bar starts at
    `tenths_done` tenths, and advances by three tenths.
    """
    batch_size, batches = 20_000, []
    for start in range(0, len(cells) + 1, batch_size):  # The + 1 gives an empty array one batch too.
        # The fraction is (tenths_done + 3 * start / len(cells)) / 10, multiplied out to keep whole numbers.
        progress.current().report(tenths_done * len(cells) + 3 * start, 10 * len(cells) + 1)
        batches.append(pc.extract_regex(cells[start : start + batch_size], pattern))
    return pa.concat_arrays(batches)
