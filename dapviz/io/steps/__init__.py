"""Times and numbers to counts per step."""
