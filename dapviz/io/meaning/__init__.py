"""Interpret a table. `deciding.py` finds the likeliest interpretation, and `evidence.py` justifies or doubts it."""
