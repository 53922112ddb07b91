"""Placing labels beside the points of a figure with two logarithmic axes, each on the side where it covers least."""

from html import escape
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

# Sizes are in pixels. The browser decides the real size of the plotting area, so this is its size on a laptop.
AREA_SIZE = np.array([500, 330])
CHARACTER_WIDTH, LABEL_HEIGHT = 5.5, 12
LABEL_GAP = 8  # between a label and its point
SYMBOL_RADIUS = 7
DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])  # in order of preference
SAMPLES_PER_SEGMENT = 30  # a line is tested for overlap at this many points, each of which adds a penalty of 1
COLLISION_PENALTY = 40  # so that crossing a line is better than covering a symbol or a label, or leaving the area


class Label(NamedTuple):
    x: float
    y: float
    text: str
    colour: str


class _Box(NamedTuple):
    """The rectangle that a label covers, in pixels."""

    centre: np.ndarray
    half_size: np.ndarray

    def count_inside(self, points: np.ndarray, margin: float = 0) -> int:
        return int((abs(points - self.centre) < self.half_size + margin).all(axis=1).sum())

    def overlaps(self, other: "_Box") -> bool:
        return bool((abs(other.centre - self.centre) < self.half_size + other.half_size).all())

    def count_edges_crossed(self) -> int:
        """Return on how many of the two axes the box extends beyond the plotting area."""
        return int(np.count_nonzero(abs(self.centre - AREA_SIZE / 2) + self.half_size > AREA_SIZE / 2))


def _to_pixels(figure: go.Figure, x: object, y: object) -> np.ndarray:
    """Convert one point, or sequences of coordinates, from the figure's data to pixels in the plotting area."""
    log_start, log_end = np.transpose([figure.layout.xaxis.range, figure.layout.yaxis.range])
    return (np.log10(np.array([x, y], float).T) - log_start) / (log_end - log_start) * AREA_SIZE


def _obstacles(figure: go.Figure) -> tuple[np.ndarray, np.ndarray]:
    """Return the pixel positions of the figure's symbols, and of closely spaced points along its lines."""
    symbols, line_points = [], []
    for trace in figure.data:
        points = _to_pixels(figure, trace.x, trace.y)
        if "markers" in trace.mode:
            symbols.append(points)
        if "lines" in trace.mode:
            line_points.append(np.linspace(points[:-1], points[1:], SAMPLES_PER_SEGMENT).reshape(-1, 2))
    return np.concatenate(symbols), np.concatenate(line_points)


def place_labels(labels: list[Label], figure: go.Figure) -> list[dict[str, object]]:
    """Return a Plotly annotation for each label, shifted from its point in the direction with the least overlap."""
    symbols, line_points = _obstacles(figure)
    placed_boxes: list[_Box] = []

    def penalty(box: _Box) -> int:
        collisions = box.count_inside(symbols, SYMBOL_RADIUS) + box.count_edges_crossed()
        collisions += sum(box.overlaps(other) for other in placed_boxes)
        return COLLISION_PENALTY * collisions + box.count_inside(line_points)

    annotations: list[dict[str, object]] = []
    for label in labels:
        point = _to_pixels(figure, label.x, label.y)
        half_size = np.array([CHARACTER_WIDTH * len(label.text), LABEL_HEIGHT]) / 2
        shifts = DIRECTIONS * (half_size + LABEL_GAP)
        best_shift = shifts[np.argmin([penalty(_Box(point + shift, half_size)) for shift in shifts])]
        placed_boxes.append(_Box(point + best_shift, half_size))
        annotations.append(
            {
                "x": np.log10(label.x),  # Plotly positions annotations on a logarithmic axis by their logarithm
                "y": np.log10(label.y),
                "xshift": best_shift[0],
                "yshift": best_shift[1],
                "text": escape(label.text),
                "showarrow": False,
                "font": {"size": 11, "color": label.colour},
            }
        )
    return annotations
