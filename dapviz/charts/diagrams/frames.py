"""The building blocks of a diagram: frames, each with some text and two columns of panels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, Unpack

from dapviz.charts import style
from dapviz.charts.timeline import Timeline, rounded
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.core.checks import Counts
from dapviz.wording import format_cost, span

Panel = dict[str, Any]  # the data of stacked bars, a table, a timeline or a curve, as its "kind" says
Item = TypeVar("Item")

ACK_COLOUR, WAITING_COLOUR = style.NEUTRAL, "#5C6BE0"
MIN_VISIBLE_AMOUNT = 1e-9  # a smaller segment is a rounding error, and is not drawn


class Frame(NamedTuple):
    """One state of a diagram."""

    words: str  # plain text, except for **bold**
    left: list[Panel]
    right: list[Panel]
    value: str = ""  # the slider's value if the diagram names a slider, and otherwise a heading above the text


@dataclass(frozen=True)
class Diagram:
    """A sequence of frames, with a description for screen readers in `alt`."""

    alt: str
    frames: list[Frame]
    slider: str = ""  # the name of the quantity that varies between frames; empty if they are steps of an argument

    def as_data(self) -> dict[str, Any]:
        return {"alt": self.alt, "slider": self.slider, "frames": [frame._asdict() for frame in self.frames]}


class Segment(NamedTuple):
    """One term of a sum, drawn as a coloured piece of a stacked bar."""

    name: str
    amount: float
    colour: str
    faint: bool = False


class Bar(NamedTuple):
    """A sum, drawn as a horizontal stacked bar with its total at the end."""

    label: str
    segments: Sequence[Segment]
    strong: bool = False  # emphasise this bar
    figure: str | None = None  # text to show instead of the total
    remark: str = ""  # text to show in the place of the segments

    @property
    def total(self) -> float:
        return sum(segment.amount for segment in self.segments)


def batch_segments(delay: float) -> list[Segment]:
    """Return the cost of one batch as two segments: its delay cost, and 1 for its ack."""
    return [Segment("waiting", delay, WAITING_COLOUR), Segment("ack", 1, ACK_COLOUR)]


def emphasise_last(bars: Sequence[Bar]) -> list[Bar]:
    return [*bars[:-1], bars[-1]._replace(strong=True)]


def bars_panel(
    bars: Sequence[Bar], min_scale: float = 0, lines: Sequence[tuple[str, float]] = (), title: str = ""
) -> Panel:
    """Return a panel of stacked bars on a common scale.

    The scale reaches at least `min_scale`, which lets several frames share a scale. Each of `lines` is the name and
    the amount of a reference line that is drawn across the bars.
    """
    amounts = [bar.total for bar in bars] + [amount for _, amount in lines]
    scale = max([min_scale, *amounts]) or 1  # 1 avoids a division by zero if every amount is 0
    return {
        "kind": "bars",
        "title": title,
        "rows": [_bar_data(bar, scale) for bar in bars],
        "lines": [{"name": name, "share": round(amount / scale, 4)} for name, amount in lines],
    }


def _bar_data(bar: Bar, scale: float) -> dict[str, Any]:
    """Convert a bar to the data that the browser draws, with each segment's width as a share of `scale`."""
    segments = [
        {
            "name": segment.name,
            "figure": format_cost(segment.amount),
            "share": round(segment.amount / scale, 4),
            "colour": segment.colour,
            "faint": segment.faint,
        }
        for segment in bar.segments
        if segment.amount > MIN_VISIBLE_AMOUNT
    ]
    figure = format_cost(bar.total) if bar.figure is None else bar.figure
    return {"label": bar.label, "figure": figure, "remark": bar.remark, "strong": bar.strong, "parts": segments}


def slice_around(items: list[Item], index: int, size: int) -> list[Item]:
    """Return at most `size` consecutive items, centred on `index` as far as the ends of the list allow."""
    first = max(0, min(index - size // 2, len(items) - size))
    return items[first : first + size]


def table_panel(rows: dict[str, list[str]], current: int, used: Sequence[int], title: str = "") -> Panel:
    """Return a panel with a table, given each row's heading and cells.

    The `current` column is highlighted, and so are the columns that are `used` to compute it.
    """
    highlights = dict.fromkeys(used, "used") | {current: "now"}
    column_count = max(len(cells) for cells in rows.values())
    css_classes = [highlights.get(column, "") for column in range(column_count)]
    return {"kind": "table", "title": title, "rows": list(rows.items()), "looks": css_classes}


def label_as_excerpt(frames: list[Frame], start: int, stop: int, steps: int) -> list[Frame]:
    """Give every frame a heading which says that it covers only `start` to `stop` of an input of `steps` steps."""
    heading = f"Excerpt: only {span(start, stop)} of the input's {steps:,} steps, treated as a separate input"
    return [frame._replace(value=heading) for frame in frames]


def timeline_panel(picture: Timeline, **options: Unpack[TimelineOptions]) -> Panel:
    return {"kind": "lanes", **picture.as_data(), **options}


def curve_panel(
    title: str,
    x: Counts,
    y: Counts,
    colour: str,
    *,
    x_title: str,
    x_ticks: Sequence[float],
    y_ticks: Sequence[float],
    levels: Sequence[tuple[str, float]] = (),
    point: tuple[str, float, float] | None = None,
) -> Panel:
    """Return a panel with the graph of `y` against `x`.

    Each axis runs from its first tick to its last. Each of `levels` is the name and the height of a horizontal line.
    `point` is the label, x and y of a point to mark.
    """
    axes = {"xTitle": x_title, "xTicks": list(x_ticks), "yTicks": list(y_ticks), "levels": list(levels)}
    return {"kind": "curve", "title": title, "x": rounded(x), "y": rounded(y), "colour": colour, "point": point} | axes
