"""Traffic in: from a user's file to counts per step.

The folders are the stages: cells -> columns -> values -> steps. Logs and captures (events) join at the times.
A stage that could go several ways lists them with their evidence. It goes on if one is clearly best, goes on with
a doubt if one is at least the usual reading, and otherwise asks.
"""
