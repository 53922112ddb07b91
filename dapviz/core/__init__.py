"""The problem itself: instances and their cost, the optimum, stability and error measures."""
