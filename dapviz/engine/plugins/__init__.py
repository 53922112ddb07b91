"""A user's own algorithm: a plain class that is shown one step at a time, so that it cannot peek."""
