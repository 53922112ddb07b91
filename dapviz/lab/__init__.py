"""Research tools, one folder for each question. The workloads and the confidence intervals serve them all."""
