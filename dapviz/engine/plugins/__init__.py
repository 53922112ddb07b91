"""Plug-ins: a user's own algorithm, as a plain class that receives one step at a time and cannot see the future."""
