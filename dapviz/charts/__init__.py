"""Functions that turn results into pictures: Plotly figures, and the data for the browser components."""
