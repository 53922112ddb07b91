"""What a table means. `deciding.py` is the way in: it finds the likeliest reading, and `evidence.py` weighs it."""
