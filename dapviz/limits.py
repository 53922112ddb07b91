"""Every size that dapviz refuses beyond. Each is checked before the memory for it is taken."""

APP_STEPS = 100_000
LIBRARY_STEPS = 10_000_000
FILE_BYTES = 50_000_000
LINK_CHARACTERS = 8_000

# Counts and d stay far enough inside the float range that no product of them overflows.
LARGEST_NUMBER = 1e100
