"""What users keep and pass on: the scenario file, the link and the exports."""
