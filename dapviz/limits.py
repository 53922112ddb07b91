"""The size limits on input. Each limit is checked before the memory for the input is allocated."""

# The number of steps in a series.
APP_STEPS = 100_000
SITE_STEPS = 1_000  # The static site runs its kernels as plain Python.
APP_RECORD_STEPS = 1_000_000  # An uploaded record may exceed APP_STEPS, because the user opens one window of it.
LIBRARY_STEPS = 10_000_000

# Files.
FILE_BYTES = 50_000_000  # This also limits the size of a compressed file after decompression.
TEXT_CELLS = 30_000_000
TABLE_COLUMNS = 1_000
WORKBOOK_BYTES = 100_000_000  # The size after decompression.
SHEET_CELLS = 5_000_000
SHEET_ROWS = 1_048_576  # Excel has the same limit.
SHEET_CLAIMED_CELLS = 50_000_000  # Formatting whole columns makes a sheet declare a million rows, which is harmless.
SHEET_MEMORY_BYTES = 1_000_000_000
PARQUET_BYTES = 500_000_000  # The size after decompression.

LINK_CHARACTERS = 8_000
LEARN_SAMPLES = 1_000

# The preview that is drawn while the user drags a bar.
PREVIEW_STEPS = 5_000
PREVIEW_BYTES = 1_000_000
PREVIEW_SECONDS = 1.0

# A sweep has one row for each run of an algorithm, and its steps are the total length of those runs.
APP_SWEEP_STEPS, APP_SWEEP_ROWS = 200_000_000, 200_000
LIBRARY_SWEEP_STEPS, LIBRARY_SWEEP_ROWS = 20_000_000_000, 5_000_000
# The number of values in a list argument such as `rates`, and the number of combinations of several such arguments.
LISTED_VALUES = LIBRARY_SWEEP_ROWS

# Counts and d stay far enough inside the range of a float that no product of them overflows.
LARGEST_NUMBER = 1e100
