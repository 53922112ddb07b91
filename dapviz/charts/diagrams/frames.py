"""What a diagram is made of: frames, each with a sentence and two columns of panels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from dapviz.charts import style
from dapviz.charts.timeline import Timeline, rounded
from dapviz.core.checks import Counts
from dapviz.wording import in_acks

Panel = dict[str, Any]
Item = TypeVar("Item")

ACK, WAITING = style.NEUTRAL, "#5C6BE0"


class Frame(NamedTuple):
    words: str  # plain text, but for **bold**
    left: list[Panel]
    right: list[Panel]
    value: str = ""  # where the slider stands, or in a long story the heading of this part


@dataclass(frozen=True)
class Diagram:
    alt: str
    frames: list[Frame]
    slider: str = ""  # what dragging changes. Without it the frames tell a story, and are stepped through

    def as_data(self) -> dict[str, Any]:
        return {"alt": self.alt, "slider": self.slider, "frames": [frame._asdict() for frame in self.frames]}


class Part(NamedTuple):
    name: str
    amount: float
    colour: str
    faint: bool = False


class Bar(NamedTuple):
    label: str
    parts: Sequence[Part]
    strong: bool = False
    figure: str | None = None  # in place of the parts' sum
    remark: str = ""  # stands where the parts would

    @property
    def total(self) -> float:
        return sum(part.amount for part in self.parts)


def batch(delay: float, faint: bool = False) -> list[Part]:
    return [Part("waiting", delay, WAITING, faint), Part("ack", 1, ACK, faint)]


def bars(rows: Sequence[Bar], full: float = 0, lines: Sequence[tuple[str, float]] = (), title: str = "") -> Panel:
    """Sums as bars on one scale, which reaches `full` at least. `lines` are named amounts drawn across them."""
    full = max(full, *(row.total for row in rows), *(amount for _, amount in lines)) or 1

    def drawn(row: Bar) -> dict[str, Any]:
        parts = [
            {
                "name": part.name,
                "figure": in_acks(part.amount),
                "share": round(part.amount / full, 4),
                "colour": part.colour,
                "faint": part.faint,
            }
            for part in row.parts
            if part.amount > 1e-9
        ]
        figure = in_acks(row.total) if row.figure is None else row.figure
        return {"label": row.label, "figure": figure, "remark": row.remark, "strong": row.strong, "parts": parts}

    across = [{"name": name, "share": round(amount / full, 4)} for name, amount in lines]
    return {"kind": "bars", "title": title, "rows": list(map(drawn, rows)), "lines": across}


def around(candidates: list[Item], winner: int, most: int) -> list[Item]:
    """At most so many neighbours, with the one at the place `winner` among them."""
    first = max(0, min(winner - most // 2, len(candidates) - most))
    return candidates[first : first + most]


def table(rows: dict[str, list[str]], now: int, used: Sequence[int], title: str = "") -> Panel:
    """It marks the column that is being worked on `now`, and those that are `used` for it."""
    marked = dict.fromkeys(used, "used") | {now: "now"}
    looks = [marked.get(column, "") for column in range(max(map(len, rows.values())))]
    return {"kind": "table", "title": title, "rows": list(rows.items()), "looks": looks}


def lanes(picture: Timeline, **options: Any) -> Panel:
    return {"kind": "lanes"} | picture.as_data() | options


def curve(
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
    """The ticks span the axes. `levels` are named heights, and `point` is a named place on the curve."""
    axes = {"xTitle": x_title, "xTicks": list(x_ticks), "yTicks": list(y_ticks), "levels": list(levels)}
    return {"kind": "curve", "title": title, "x": rounded(x), "y": rounded(y), "colour": colour, "point": point} | axes
