"""Cells to times and numbers."""
