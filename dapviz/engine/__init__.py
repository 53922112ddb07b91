"""What every rule runs on: stepping, running, traces, scores and plug-ins."""
