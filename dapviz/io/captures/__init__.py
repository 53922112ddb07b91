"""Packet captures, which alone are no tables: their packets, flows and acks."""
