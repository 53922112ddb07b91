"""Traffic in: from a user's file to counts per step."""
