"""Backtesting: which rule is best on a record of real traffic, and whether a prediction helps on that record."""
