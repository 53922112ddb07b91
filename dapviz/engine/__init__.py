"""The code that all algorithms share: stepping, running, traces, scores and plug-ins."""
