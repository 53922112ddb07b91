"""What cells look like. The patterns are loose: they tell values from words, and the parsers then judge the values."""

import re
from enum import Enum

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core import progress
from dapviz.io.read_types import Mask

NUMBER = r"[+-]?(?:\d+|\d{1,3}(?:[.,' \xa0]\d{3})+|[.,]\d+)(?:[.,]\d*)?(?:e[+-]?\d+)?"
# As dashboards write counts: "12 req/s", "1.2 K". A time, a size or a percentage is no count, and stays text.
MULTIPLE = r"k|mil|(?-i:M)"
COUNT_UNIT = (
    r"(?:req(?:uest)?s?|ops?|hits?|calls?|events?|packets?|pkts?|msgs?|messages?|quer(?:y|ies)"
    r"|io|tx|rd|wr|(?:visit|visitor|user|view|order|job|item|read|write|conn|connection|transaction)s?)(?:/\w+)?"
    r"|[cp]?/(?:s|sec|m|min|h)|(?:[rqpct]|req|op|io)p[sm]"
)
UNCOMPUTED = "=…"  # stands in a sheet for a formula that was saved without its result
# How the months begin in English, German, French and Spanish, and so in most languages near them.
STEMS = "jan ene,feb fév,mar mär mrz,apr avr abr,may mai,jun juin,jul juil,aug aoû ago,sep,oct okt,nov,dec dez déc dic"
MONTH_NUMBERS = {stem: number for number, stems in enumerate(STEMS.split(","), 1) for stem in stems.split()}
ANY_MONTH = rf"(?:{'|'.join(MONTH_NUMBERS)})[a-z]*\.?"
# Without both a day and a year beside it, the ending matters too: "Market 12" is no date.
ENDING = r"[eirstvyz]|ch|il|ust|r?uar[iy]?|(?:[irz]|st|rer)?o|[a-z]{0,4}(?:ber|bre|ier|let)"
MONTH = rf"(?:{'|'.join(MONTH_NUMBERS)})(?:{ENDING})?\.?"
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
# As in the names of files, and as Finns and Italians write times.
COLONLESS = r"(?:\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})[-t _]\d\d?[-.]\d\d[-.]\d\d(?:\.\d+)?"
DOTTED_CLOCK = r"[0-2]\d\.[0-5]\d\.[0-5]\d(?:\.\d{4,9})?(?: [ap]m)?"  # a shorter fraction may end an IP address
ZONE_NAME = r" [a-z]{3,5}| ?\(.*\)|\[.*\]| [a-zä. ]+(?:time|zeit)"  # after an offset, or in words
MOMENT = (
    rf"\[?(?:{DATE}|{COMPACT_DATE}|\d\d?[-/.]\d\d?|\d\d?[- ]{MONTH}){BEFORE_CLOCK}"
    rf"(?:{CLOCK}|\d\d?(?::\d\d?){{2}}:\d+)(?:{ZONE_NAME})?\]?"
    rf"|\[?(?:{WEEKDAY})?{MONTH} +{DAY} {CLOCK} \d{{4}}\]?"
    rf"|{COMPACT_DATE}[-t _]\d{{6}}(?:\.\d+)?z?|\d{{4}}-\d\d-\d\dt\d\d|{COLONLESS}"
    rf"|(?:{FULL_DATE}|\d\d/\d\d) {DOTTED_CLOCK}"
)
EPOCH_TIME = r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?\b"
MISSING = r"n/?a|nan|null|none|undefined|[+-]?inf(?:inity)?|∞|#[a-z/0]+[!?]|#n/a|##+|\?+|-+|\.\.\.|…"


class Shape(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    DATE = "date"  # with or without a time of day
    CLOCK = "clock"
    TEXT = "text"


VALUES = (Shape.NUMBER, Shape.DATE, Shape.CLOCK)
SPELLINGS = {
    Shape.EMPTY: "",
    Shape.NUMBER: rf"{NUMBER}(?: ?(?:{MULTIPLE}))?(?: ?(?:{COUNT_UNIT}))?|{UNCOMPUTED}",
    Shape.DATE: f"{DATE}|{MOMENT}",
    Shape.CLOCK: CLOCK,
}


def shape_of(cell: str) -> Shape:
    if cell.isascii() and cell.isdigit() and len(cell) <= 100:
        return Shape.NUMBER  # most cells are, and this is quick
    return next((shape for shape, spelling in SPELLINGS.items() if is_a(spelling, cell)), Shape.TEXT)


def matches(cells: pa.Array, pattern: str) -> Mask:
    """Which cells match as a whole, in any case."""
    progress.current().check()  # every stage passes here often
    return pc.match_substring_regex(cells, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def extracted(cells: pa.Array, pattern: str, tenths_done: int) -> pa.Array:
    """The pattern's groups in each cell, or null. This is slow, so it reports the next three tenths of the reading."""
    batches = []
    for start in range(0, len(cells) + 1, 20_000):
        progress.current().report(tenths_done * len(cells) + 3 * start, 10 * len(cells) + 1)
        batches.append(pc.extract_regex(cells[start : start + 20_000], pattern))
    return pa.concat_arrays(batches)


def is_a(pattern: str, text: str) -> bool:
    """`matches` for one cell. Long cells are prose, and could make Python's matcher slow."""
    return len(text) <= 100 and re.fullmatch(pattern, text, re.IGNORECASE) is not None
