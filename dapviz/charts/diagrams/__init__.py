"""Diagrams that the reader steps through or changes with a slider.

Every frame is computed here. The JavaScript in `web/diagrams` only draws the frames.
"""
