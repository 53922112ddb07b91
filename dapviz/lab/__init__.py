"""Research tools: workloads, sweeps, search and learning."""
