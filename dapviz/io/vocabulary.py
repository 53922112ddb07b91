"""What cells look like, and what people call their columns."""

import re
from enum import Enum

from dapviz.io.grid import is_a

# These patterns are loose: they tell values from words, and the parsers then judge the values.
NUMBER = r"[+-]?(?:\d+|\d{1,3}(?:[.,' \xa0]\d{3})+|[.,]\d+)(?:[.,]\d*)?(?:e[+-]?\d+)?"
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
DATE = (
    rf"(?:{WEEKDAY})?(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?|\d{{4}}-\d\d"
    rf"|{DAY}[-/ ]{MONTH}[-/ ,]+\d\d(?:\d\d)?|{MONTH}[-/ ]+{DAY}(?:[-/ ,]+\d{{4}})?|{MONTH}[- ]\d{{4}})"
)
CLOCK = r"\d{1,4}:\d\d(?::\d\d)?(?:[.,]\d+)? ?(?:[ap]\.?m\.?)?(?: ?[a-z]{1,5})?(?: ?[+-] ?\d\d?:?(?:\d\d)?)?"
MOMENT = rf"\[?{DATE}[t :_,]+{CLOCK}\]?|(?:{WEEKDAY})?{MONTH} +{DAY} {CLOCK} \d{{4}}"
MISSING = r"n/?a|nan|null|none|[+-]?inf(?:inity)?|∞|#[a-z/0]+[!?]|#n/a|##+|\?+|-+|\.\.\.|…"
TOTAL = (
    r"(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt|insgesamt|итого|всего|合計|合计)"
    r"(?: [a-z]+)?:?|(?:average|avg|mean|median|min|max|minimum|maximum):?"
)
UNIT = r"|-+|\[.*\]|\(.*\)|[mnuµμ]?s|secs?|seconds|min|h|utc|%|#|1/s|bytes"

COUNT_WORDS = r"arrivals?|counts?|cnt|requests?|reqs?|packets|pkts|segments|events|hits|calls|anzahl"
WEAK_COUNT_WORDS = r"values?|volume|n|y|total|frames|demand|traffic|wert"
INDEX_NAMES = r"#|no|nr|№|idx|index|id|row|unnamed 0|frame number|(?:packet|row) (?:no|number)"
NOT_COUNT_WORDS = (
    r"length|len|size|bytes|\w*port|seq|ack|id|pid|status|code|ttl|win|window|stream|flags|proto|protocol"
    r"|latency|rtt|delay|delta|duration"
)
STEP_NAMES = r"(?:time ?)?(?:step|slot|tick|round|bin|period)s?(?: no| number| index| t)?|week|month|year"
DATE_WORDS = r"date|datetime|datum|fecha"
TIME_WORDS = rf"time|times|timestamps?|ts|epoch|zeit|uhrzeit|zeitstempel|temps|tiempo|hora|время|{DATE_WORDS}"
TIME_NAMES = (
    r"t(?: [mnuµμ]?s| sec| min| h)?|\w+ at|when|start|interval start|elapsed(?: \w+)?"
    r"|[mnuµμ]s|secs?|(?:milli|micro|nano)?seconds?|minutes?|hours?|days?"
)
DURATION_WORDS = r"delta|response|service|wait|waiting|trip|since previous|to live|processing|taken|per"


class Shape(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    DATE = "date"  # with or without a time of day
    CLOCK = "clock"
    TEXT = "text"


VALUES = (Shape.NUMBER, Shape.DATE, Shape.CLOCK)


def shape_of(cell: str) -> Shape:
    if not cell:
        return Shape.EMPTY
    if is_a(NUMBER, cell):
        return Shape.NUMBER
    if is_a(DATE, cell) or is_a(MOMENT, cell):
        return Shape.DATE
    return Shape.CLOCK if is_a(CLOCK, cell) else Shape.TEXT


def words(name: str) -> str:
    """A column name as lower-case words: "frame.timeEpoch" is "frame time epoch"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100])
    return " ".join(re.findall(r"[^\W_]+|[#№]", spaced.lower()))


def is_called(pattern: str, name: str) -> bool:
    return is_a(pattern, words(name))


def mentions(pattern: str, name: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words(name)) is not None


def names_time(name: str) -> bool:
    if mentions(DURATION_WORDS, name):
        return False
    return mentions(TIME_WORDS, name) or is_called(TIME_NAMES, name) or is_called(STEP_NAMES, name)


def names_counts(name: str) -> bool:
    return (mentions(COUNT_WORDS, name) or mentions(WEAK_COUNT_WORDS, name)) and not names_other(name)


def names_other(name: str) -> bool:
    """Whether this is the name of a number that counts nothing, such as an index, a length or a port."""
    if mentions(r"counts?", name):
        return False
    return is_called(INDEX_NAMES, name) or mentions(NOT_COUNT_WORDS, name) or mentions(TIME_WORDS, name)
