"""Regular expressions for the names that people give to columns and series, and tests that apply them.

The patterns match names after `normalize_name`. A name is only one piece of evidence, and callers also check values.
"""

import re

from dapviz.io.cells.shapes import match_text

# The label of a row that sums up other rows.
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
# These quantities appear beside the counts of requests, but are seldom what the user wants to read.
SECONDARY_WORDS = rf"{FAILURE_WORDS}|cumul\w*|retr\w+|users?|vus|avg|average|mean|median|max|time"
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
CERTAIN_STEP_NAMES = r"(?:time ?)?step|t|slot|tick"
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
# A time with one of these words comes after the request's arrival, or is unrelated to it.
LATER_WORDS = r"end|ended|stop|finish\w*|dropoff|closed|updated|modified|expir\w*|ingest\w*|birth"
# A column that is named with one of these words says what each row measures.
METRIC_WORDS = r"metric|field|measure|measurement|variable|statistic|indicator|counter"
METRIC_LABELS = rf"{MEASURE_WORDS}|latency|duration|size|time|active|errors"
# A column with one of these names tells different kinds of row apart.
KIND_NAMES = r"type|kind|state|(?:.* )?(?:event|action|op|operation|phase|stage|direction|dir|msg|message)(?: type)?"
# One request can produce a row for each of these stages.
STAGE_WORDS = (
    r"(?:start|beg[iu]n|finish|complet|enq|deq|arriv|depart|submit|receiv|open|clos|accept|(?:dis)?connect)\w*"
    r"|end|ended|done|[tr]x|sen[dt]|recv|req(?:uest)?|resp(?:onse)?|query|reply|enter|exit|in|out|queued|running|ack"
)

# The levels of `score_count_name`.
PLAIN_SCORE = 4.0  # "requests" or "count"
CERTAIN_SCORE = 3.5  # From this score up, the name alone shows that a column holds counts.
QUALIFIED_SCORE = 2.5  # "requests web1" or "row count"
GENERIC_SCORE = 2.0  # "value" or "volume"
LIKELY_SCORE = 1.5  # From this score up, the name suggests counts, but the values must agree.
OTHER_MEASURE_SCORE = -2.0  # "cpu" or "errors"


def normalize_name(name: str) -> str:
    """Split a column name into lower-case words, so that "frame.timeEpoch" becomes "frame time epoch".

    Prometheus labels such as {code="200"} are removed.
    """
    # Put a space between the words of camelCase, and in place of each group of labels.
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\{[^{}]*=[^{}]*\}?", " ", name[:100])
    # Non-ASCII signs do not end a word: the letter after one may be half of a character in another code page.
    return " ".join(re.findall(r"[#№]|(?:[^\W_]|[^\0-\x7f])+", spaced.lower()))


def name_is(pattern: str, name: str) -> bool:
    """Return whether the whole normalized name matches the pattern."""
    return match_text(pattern, normalize_name(name))


def name_contains(pattern: str, name: str) -> bool:
    """Return whether some whole words of the normalized name match the pattern."""
    return re.search(rf"\b(?:{pattern})\b", normalize_name(name)) is not None


def is_time_name(name: str) -> bool:
    """Return whether the name describes points in time or step numbers, as opposed to durations or counts."""
    if name_contains(DURATION_WORDS, name) or is_count_name(name):
        return False
    return name_contains(TIME_WORDS, name) or name_is(f"{TIME_NAMES}|{STEP_NAMES}", name)


def is_count_name(name: str) -> bool:
    """Return whether the name could describe counts, as "requests", "value" and "n" do."""
    has_count_word = name_contains(COUNT_WORDS, name) or name_is(r"n(?: \w+)?|y|rate", name)
    return has_count_word and not is_non_count_name(name)


def is_request_total_name(name: str) -> bool:
    """Return whether a name such as "Total Request Count" describes a running total of all requests."""
    is_total = name_contains(r"total|cumul\w*", name) and name_contains(REQUEST_WORDS, name)
    is_other_quantity = name_contains(f"{FAILURE_WORDS}|{MEASURE_WORDS}|{RATE_WORDS}|time", name)
    return is_total and is_count_name(name) and not is_other_quantity


def is_non_count_name(name: str) -> bool:
    """Return whether the name describes a number that is clearly no count, such as a time, an index or a port."""
    if name_contains(r"counts?", name):
        return False
    # The last word says what the quantity is: "first time visits" are visits, and a "request time" is a time.
    is_time = name_contains(TIME_WORDS, name) and not name_is(rf".* (?:{REQUEST_WORDS}|visits|views|orders)", name)
    return is_time or name_is(INDEX_NAMES, name) or name_contains(f"{NOT_COUNT_WORDS}|{GAP_WORDS}", name)


def score_count_name(name: str) -> float:
    """Score how strongly a name suggests counts of requests: 4 for "Requests/s", 0 if unknown, and less for "cpu"."""
    if name_contains(PREDICTION_WORDS, name):  # Real counts must beat a forecast of them.
        return score_count_name(re.sub(PREDICTION_WORDS, "", normalize_name(name))) - 2.5
    if not is_count_name(name):
        is_other = name_contains(f"{SECONDARY_WORDS}|{MEASURE_WORDS}|{JOINED_TIME}", name) or is_time_name(name)
        return OTHER_MEASURE_SCORE if is_other else 0.0
    stem = re.sub(RATE_ENDING, "", normalize_name(name))  # "requests per second" becomes "requests".
    # "doc" is the stem of Elasticsearch's "doc_count".
    is_plain = match_text(rf"counts?|cnt|count of .*|doc|(?:.* )?(?:{REQUEST_WORDS})", stem)
    if is_plain or name_is("(?:packet|hit|call|event) count", name):
        score = PLAIN_SCORE
    elif name_contains(f"{REQUEST_WORDS}|counts?|cnt", name):
        score = QUALIFIED_SCORE
    else:
        score = GENERIC_SCORE
    if name_contains(f"{SECONDARY_WORDS}|{MEASURE_WORDS}", name):
        score -= 2
    if name_contains("total", name):  # The column may be a running total.
        score -= 0.5
    return score


def is_generic_name(name: str) -> bool:
    """Return whether the name says no more about what is counted than "value" does."""
    return score_count_name(name) <= GENERIC_SCORE
