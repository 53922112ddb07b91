"""Words beside the points of a figure with two logarithmic axes, each on the side where it covers least."""

from html import escape
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

# In pixels. The browser decides the real size, so this is that of the plotting area on a laptop.
AREA = np.array([500, 330])
LETTER, LINE, GAP, SYMBOL = 5.5, 12, 8, 7
SIDES = [np.array(side) for side in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))]
POINTS_OF_A_LINE, WORTH_OF_A_SYMBOL = 30, 40  # a label had better cross a line than hide a symbol or another label


class Label(NamedTuple):
    x: float
    y: float
    words: str
    colour: str


def placed(labels: list[Label], figure: go.Figure) -> list[dict[str, object]]:
    """As Plotly's annotations."""
    low, high = np.transpose([figure.layout.xaxis.range, figure.layout.yaxis.range])

    def in_pixels(x: object, y: object) -> np.ndarray:
        return (np.log10(np.array([x, y], float).T) - low) / (high - low) * AREA

    traces = [(trace.mode, in_pixels(trace.x, trace.y)) for trace in figure.data]
    symbols = np.concatenate([points for mode, points in traces if "markers" in mode])
    along = [np.linspace(points[:-1], points[1:], POINTS_OF_A_LINE) for mode, points in traces if "lines" in mode]
    lines = np.concatenate([points.reshape(-1, 2) for points in along])
    taken: list[tuple[np.ndarray, np.ndarray]] = []

    def covered(middle: np.ndarray, half: np.ndarray) -> int:
        hidden = (abs(symbols - middle) < half + SYMBOL).all(axis=1).sum()
        hidden += sum((abs(other - middle) < half + its_half).all() for other, its_half in taken)
        hidden += np.count_nonzero(abs(middle - AREA / 2) + half > AREA / 2)
        return int(WORTH_OF_A_SYMBOL * hidden + (abs(lines - middle) < half).all(axis=1).sum())

    notes: list[dict[str, object]] = []
    for label in labels:
        point, half = in_pixels(label.x, label.y), np.array([LETTER * len(label.words), LINE]) / 2
        shifts = [side * (half + GAP) for side in SIDES]
        shift = shifts[int(np.argmin([covered(point + each, half) for each in shifts]))]
        taken.append((point + shift, half))
        place = {"x": np.log10(label.x), "y": np.log10(label.y), "xshift": shift[0], "yshift": shift[1]}
        notes.append(
            place | {"text": escape(label.words), "showarrow": False, "font": {"size": 11, "color": label.colour}}
        )
    return notes
