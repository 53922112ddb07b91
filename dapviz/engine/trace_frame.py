"""A trace as a pandas table. This is a separate module because nothing else in the engine needs pandas."""

import numpy as np
import pandas as pd

from dapviz.engine.description import Algorithm
from dapviz.engine.stepping import NOTHING
from dapviz.engine.trace import events_of, reasons


def as_frame(algorithm: Algorithm, table: dict[str, np.ndarray]) -> pd.DataFrame:
    """Return the trace `table` as a DataFrame, with the codes in `event` and `note` replaced by their names."""
    names = {NOTHING: ""} | {code: event.name for code, event in events_of(algorithm.as_traced(table)).items()}
    frame = pd.DataFrame(table)
    return frame.assign(event=pd.Series(reasons(table)).map(names), note=frame["note"].map(names))
