"""The online algorithms. Each file holds one algorithm's kernel, pseudocode, explanations and guarantees.

Every `run_…` kernel takes the same arguments, and keeps its state in the record `now`; see `engine/stepping.py`.
Inside a kernel, costs are in units of 1/d: an ack costs d, and a waiting request costs 1 per step.
"""
