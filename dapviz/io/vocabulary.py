"""What people call their columns and series. A name is only evidence: the values have a say too."""

import re

from dapviz.io.cells.shapes import is_a

TOTAL = (
    r"(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt|insgesamt|итого|всего|合計|合计)"
    r"(?: [a-z]+)?:?|(?:average|avg|mean|median|min|max|minimum|maximum):?"
)
REQUEST_WORDS = r"arrivals?|requests?|reqs?|packets|pkts|segments|events|hits|calls|[rqpt]ps|anzahl"
WEAK_COUNT_WORDS = (
    r"values?|volume|total|sum|frames|demand|traffic|wert|throughput"
    r"|visits|views|pageviews|loads|queries|orders|sales|trips|rides|messages|transactions|invocations"
)
COUNT_WORDS = rf"{REQUEST_WORDS}|counts?|cnt|{WEAK_COUNT_WORDS}"
RATE_WORDS = r"^(?:sum |avg )?i?rate|[rqpt]ps|(?:per|requests?|reqs?) (?:s|sec|second)"
RATE_ENDING = r"(?: (?:per|s|sec|second|min|minute|hour|day|count|total|sum|rate))+$"
SUCCESS_WORDS, FAILURE_WORDS = r"ok|succe\w+|2xx", r"errors?|fail\w*|drop\w*|[45]xx"
# Counted too, but seldom what is meant.
ASIDE_WORDS = rf"{FAILURE_WORDS}|cumul\w*|retr\w+|users?|vus|avg|average|mean|median|max|time"
PREDICTION_WORDS = r"predict\w*|forecast"
MEASURE_WORDS = (
    r"cpu|mem|memory|temp|temp[eé]rature?|price|cost|dauer|percent|usage|util\w*|p\d\d|seconds|[mnuµμ]s|[mu]secs?"
    r"|millis|micros|nanos|took|dur|ttfb|lag|wait|jitter|(?:milli|micro)seconds|network|bytes?|bits|octets|payload"
    r"|[kmg]i?b(?:ps|it|ytes?)?|depth|backlog|ready|pending|humidity|pressure|voltage"
)
JOINED_TIME = r"[a-z]+time"  # such as ctime or runtime
INDEX_NAMES = r"#|no|nr|№|idx|index|id|row|unnamed 0|index level 0|(?:frame|packet|row|line) (?:no|number)"
NOT_COUNT_WORDS = (
    r"length|len|size|bytes|(?:src|dst|[sd])?port|seq|ack|[ptu]?id|status|code|ttl|win|window|stream|flags|proto"
    r"|protocol|latency|rtt|delay|delta|duration|elapsed|threads?|version|severity|priority|latitude|longitude"
)
SURELY_STEPS = r"(?:time ?)?step|t|slot|tick"
STEP_NAMES = r"(?:time ?)?(?:step|slot|tick|round|bin|period)s?(?: no| number| index| t)?|week|month|year"
DATE_WORDS = r"date|datetime|datum|fecha"
TIME_WORDS = rf"time|times|timestamps?|ts|epoch|zeit|uhrzeit|zeitstempel|temps|tiempo|hora|время|{DATE_WORDS}"
TIME_NAMES = (
    r"t(?: [mnuµμ]?s| sec| min| h)?|\w+ at|when|start|offset|interval start|elapsed(?: \w+)?"
    r"|[mnuµμ]s|secs?|(?:milli|micro|nano)?seconds?|minutes?|hours?|days?"
)
GAP_WORDS = r"delta|gaps?|inter ?arrivals?|iat|since previous"
DURATION_WORDS = (
    rf"{GAP_WORDS}|duration|response|service|wait|waiting|trip|to live|processing|taken|spent|idle|per|avg|average"
)
LATER_WORDS = r"end|ended|stop|finish\w*|dropoff|closed|updated|modified|expir\w*|ingest\w*|birth"
METRIC_WORDS = r"metric|field|measure|measurement|variable|statistic|indicator|counter"
METRIC_LABELS = rf"{MEASURE_WORDS}|latency|duration|size|time|active|errors"
KIND_NAMES = r"type|kind|state|(?:.* )?(?:event|action|op|operation|phase|stage|direction|dir|msg|message)(?: type)?"
STAGE_WORDS = (
    r"(?:start|beg[iu]n|finish|complet|enq|deq|arriv|depart|submit|receiv|open|clos|accept|(?:dis)?connect)\w*"
    r"|end|ended|done|[tr]x|sen[dt]|recv|req(?:uest)?|resp(?:onse)?|query|reply|enter|exit|in|out|queued|running|ack"
)
SURE, LIKELY = 3.5, 1.5  # levels of `count_evidence`


def words(name: str) -> str:
    """A column name as lower-case words: "frame.timeEpoch" is "frame time epoch"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\{[^{}]*=[^{}]*\}?", " ", name[:100])  # without labels: {code="200"}
    # A letter after a strange sign may be half of a character in another code page, and is no word of its own.
    return " ".join(re.findall(r"[#№]|(?:[^\W_]|[^\0-\x7f])+", spaced.lower()))


def is_called(pattern: str, name: str) -> bool:
    return is_a(pattern, words(name))


def mentions(pattern: str, name: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words(name)) is not None


def names_time(name: str) -> bool:
    if mentions(DURATION_WORDS, name) or names_counts(name):
        return False
    return mentions(TIME_WORDS, name) or is_called(f"{TIME_NAMES}|{STEP_NAMES}", name)


def names_counts(name: str) -> bool:
    counted = mentions(COUNT_WORDS, name) or is_called(r"n(?: \w+)?|y|rate", name)
    return counted and not names_other(name)


def names_request_total(name: str) -> bool:
    """Return whether a name such as "Total Request Count" describes a running total of all requests."""
    is_total = mentions(r"total|cumul\w*", name) and mentions(REQUEST_WORDS, name)
    return is_total and names_counts(name) and not mentions(f"{FAILURE_WORDS}|{MEASURE_WORDS}|{RATE_WORDS}|time", name)


def names_other(name: str) -> bool:
    """Whether this is the name of a number that counts nothing, such as an index, a length or a port."""
    if mentions(r"counts?", name):
        return False
    # The last word says what a thing is: "first time visits" are visits, and a "request time" is a time.
    timed = mentions(TIME_WORDS, name) and not is_called(rf".* (?:{REQUEST_WORDS}|visits|views|orders)", name)
    return timed or is_called(INDEX_NAMES, name) or mentions(f"{NOT_COUNT_WORDS}|{GAP_WORDS}", name)


def count_evidence(name: str) -> float:
    """How strongly a name says "this counts requests": from 4 for "Requests/s" to 0 for an unknown name, or less."""
    if mentions(PREDICTION_WORDS, name):
        return count_evidence(re.sub(PREDICTION_WORDS, "", words(name))) - 2.5
    if not names_counts(name):
        return -2.0 if mentions(f"{ASIDE_WORDS}|{MEASURE_WORDS}|{JOINED_TIME}", name) or names_time(name) else 0.0
    stem = re.sub(RATE_ENDING, "", words(name))
    plainly_counts = is_a(rf"counts?|cnt|count of .*|doc|(?:.* )?(?:{REQUEST_WORDS})", stem)
    if plainly_counts or is_called("(?:packet|hit|call|event) count", name):
        score = 4.0
    else:
        score = 2.5 if mentions(f"{REQUEST_WORDS}|counts?|cnt", name) else 2.0
    if mentions(f"{ASIDE_WORDS}|{MEASURE_WORDS}", name):
        score -= 2
    return score - 0.5 if mentions("total", name) else score
