"""Functions from results to pictures: Plotly figures, and the data that the timeline and the player draw."""
