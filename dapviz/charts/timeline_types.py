"""The declared shape of the data that the timeline component draws: its rows, and its options.

The keys are spelled as the JavaScript in `web/plot` and `web/timeline` reads them. Steps count from the first step
that is drawn, and heights are in pixels. Every key is optional for the type checker, so that a few keys can be merged
into a complete row with `|`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

RowKind = Literal["bars", "lane", "bands", "curve", "lines", "stretches", "losses"]


class _CommonKeys(TypedDict, total=False):
    """Keys that apply to every kind of row. A complete row has `kind`, `label`, `height` and `scale`."""

    kind: RowKind
    name: str  # identifies the row in clicks, and to other rows; the default is the label
    label: str  # the row's name in the left column
    note: str  # a few words under the label
    shortNote: str  # replaces the note where the note does not fit
    headline: list[str]  # a figure for the right column, such as the ratio to OPT, and a remark to go under it
    details: str  # shown when the pointer is over the row's result
    colour: str | None  # None is the colour of the page's text
    height: int
    fixed: bool  # keep the height when the other rows stretch to fill the window
    scale: str  # rows that name the same scale share a vertical range; "none" has no vertical axis
    atLeast: float  # the vertical range reaches at least this value
    hidden: bool
    focused: bool  # underline the label, to show that the row is selected
    foreseen: bool  # the row is known in advance, so it is not dimmed after the cursor


class _BarsKeys(TypedDict, total=False):
    """Keys of a "bars" row, which shows a count for each step. Lanes use `series` and `numbered` too."""

    series: str  # the name of the timeline's series that holds the counts
    differenceColour: str  # of a prediction that is mirrored under the arrivals: marks where the two differ
    mirroredNote: str  # replaces the note when differences are marked
    editable: bool  # the user can draw on the bars
    numbered: bool  # print each count even where the bars are narrow, and each batch's delay cost in a lane


class CostParts(TypedDict):
    acks: float
    waiting: float


class _LaneKeys(TypedDict, total=False):
    """Keys of a "lane" row, which shows a schedule: its acks, and the requests that wait between them."""

    acks: list[int]
    cost: CostParts  # drawn as a bar in the right column
    delays: list[float]  # the delay cost of the batch that each ack ends
    waiting: list[float | None]  # the requests left waiting after each step; the default is derived from `series`
    bars: bool  # also draw the bars of `series`
    ringed: list[int]  # steps to mark with a ring


class _PlayerLaneKeys(TypedDict, total=False):
    """Keys that the player adds to a lane. Those from `begins` on belong to a what-if lane."""

    costs: list[float]  # the running cost after each step
    earlierAcks: int  # the number of acks before the first step that is drawn
    secondary: bool  # draw the lane with a lighter label and less space, because another lane is selected
    remark: str  # a few words that qualify the running cost
    begins: int  # the step of the first what-if; earlier steps repeat the original lane, and are faded
    chain: list[int]  # the forced decisions and the added acks, which are joined by arrows
    dropped: list[int]  # the original lane's acks that this lane does not send
    outcome: str  # how the final cost compares with that of the original lane
    effects: dict[int, str]  # for the step of each what-if, what that what-if alone changes, with **bold**


class Explanation(TypedDict):
    """The text that explains one interval when its bracket is hovered, focused or tapped."""

    title: str
    template: str  # each {name} is replaced by the interval's entry in `numbers[name]`
    flaggedTemplate: str  # replaces `template` for a flagged interval
    numbers: dict[str, list[float]]
    link: str  # completes "Click to ...", if a click on the bracket opens a page


class _BandsKeys(TypedDict, total=False):
    """Keys of a "bands" row, which draws intervals as brackets. Bracket i shows `symbol` and `values[i]`."""

    edges: list[int]  # interval i runs from edges[i] up to, but not including, edges[i + 1]
    values: list[float]
    symbol: str
    words: list[str]  # a text for each band, in place of the symbol and the value
    selected: int | None  # the index of the emphasised bracket
    flagged: list[int]  # the indices of the bands that break a rule
    flag: str  # the text that is added to a flagged band
    hideFlagged: bool  # show only `flag` on a flagged band, without the value
    guides: str  # an SVG dash pattern for lines that extend the edges through the other rows; empty for no lines
    isSum: bool  # write the values as the terms of a sum
    valuesOnDemand: bool  # leave the values to the explanation
    explanation: Explanation


class _CurveKeys(TypedDict, total=False):
    """Keys of a "curve" row, which shows `values` for each step against a limit."""

    before: list[float]  # earlier values, drawn dotted for comparison
    limit: float
    limitLabel: str


class Line(TypedDict, total=False):
    """One line of a "lines" row."""

    values: list[float]  # one for each step
    colour: str
    dashed: bool


class _LinesKeys(TypedDict, total=False):
    lines: list[Line]


class _StripKeys(TypedDict, total=False):
    """Keys of the thin rows under a lane.

    A "stretches" row shows which rule was deciding between each pair of `edges`. A "losses" row shows the decisions
    that lost something against OPT, with the amounts in `values`.
    """

    of: str  # the name of the lane that the strip belongs to
    modes: list[int]  # for each stretch, a key of `names`
    names: dict[int, tuple[str, str]]  # the name and the colour of each rule
    marks: dict[str, list[int]]  # the steps with a "target", a "switch", a "block end" or an "alarm"
    steps: list[int]  # the steps whose decision lost something
    early: list[int]  # for each of `steps`, 1 if the decision was an ack and 0 if it was a wait
    ties: list[int]  # the steps at which acking and waiting were equally good


class _AnswerKeys(TypedDict, total=False):
    """Keys that let an exported exercise fill the student's answer into a row."""

    field: Literal["acks", "edges"]  # the key that holds the steps of the answer
    given: list[int]  # the steps in that key that the exercise itself supplies
    between: bool  # a click selects the boundary between two steps instead of a step


class Row(
    _CommonKeys, _BarsKeys, _LaneKeys, _PlayerLaneKeys, _BandsKeys, _CurveKeys, _LinesKeys, _StripKeys, _AnswerKeys
):
    """One row of a timeline. Its `kind` decides which of the groups of keys above apply."""


class Annotation(TypedDict, total=False):
    """A few words above a lane, with a line that points at the place which they describe."""

    lane: str  # the name of the lane
    texts: list[str]  # versions of the text, from the longest to the shortest; the first that fits is used
    time: float  # the place to point at
    isAck: bool  # point at an ack instead of at the shading
    isKey: bool  # the text only explains how to read the lane, so it is drawn quietly
    causeStep: int | None  # a dotted line leads down from the prediction at this step


class Caption(TypedDict):
    """The sentence under a picture that says where the selected lane lost against OPT."""

    label: str  # the lane's label
    colour: str | None
    text: str
    key: str  # an explanation of the symbols in the lane's strips
    step: int | None  # the step of the costliest decision, or None if nothing was lost
    button: str  # the label of the button that goes to that step


class PresentedText(TypedDict, total=False):
    """The text above a picture in Present mode, which covers the page's own text."""

    title: str
    text: str  # plain text, except for **bold**
    ofScenario: bool  # show the scenario's title and note above this text


class TimelineOptions(TypedDict, total=False):
    """Settings of a timeline as a whole."""

    # Text around the picture
    hint: str  # instructions under the picture
    annotations: list[Annotation]
    showsDetails: bool  # print each batch's delay cost, for a figure that is about those costs
    caption: Caption | None
    words: PresentedText

    # The cost bars
    costHeading: str  # replaces "Total cost"
    maxCost: float  # the cost that the full width stands for; the default depends on the lanes' costs

    # The time axis
    origin: int  # the number of the first step that is drawn, where the picture is part of a longer input
    clock: Mapping[str, Any] | None  # adds times of day: "start" and "step" in seconds, and whether it is "dated"
    firstSpan: int  # how many steps are in view at first; the default is all of them
    cursor: int  # the current step; later steps are dimmed
    spotlight: Sequence[Sequence[float]]  # ranges of time to highlight, each a start and a stop
    inputEnds: int | None  # None removes the marker where the arrivals end before the prediction does

    # Size
    mostStretch: float  # the largest factor by which the rows may stretch to fill the window
    uncut: bool  # scale to the tallest lane, instead of cutting off a lane that is far taller than the first

    # Interaction
    pick: str  # makes the picture clickable, and completes the keyboard hint "Enter to ..."
    still: bool  # ignore all input
    wordsStay: bool  # the page's text does not depend on a stroke, so the page is not redrawn during one

    # Attached components
    weakSpots: bool  # show the map of weak spots behind the editable rows
    dial: Mapping[str, Any] | None  # the noise dial; see `content/dial.py`
    wire: Mapping[str, Any]  # the animation of a sender and a receiver; see `wire.py`
