"""Analysis of the real receiver in a packet capture: its cost against OPT, and the timer that it resembles."""
