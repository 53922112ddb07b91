"""Experiments on the algorithms: workloads, sweeps, learning, search, adversaries."""
