"""Which rule suits a record of real traffic, and does a prediction help on it?"""
