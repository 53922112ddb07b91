"""Which column is what: the times, the counts, and the labels of series."""
