"""Files that are no tables, and give only the time of each request."""
