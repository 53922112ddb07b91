"""Every size that dapviz refuses beyond. Each is checked before the memory for it is taken."""

APP_STEPS = 100_000
SITE_STEPS = 1_000  # of the static site, whose kernels run as plain Python
APP_RECORD_STEPS = 1_000_000  # of an uploaded file, from which a window is then chosen
LIBRARY_STEPS = 10_000_000
FILE_BYTES = 50_000_000  # also of what a compressed file unpacks to
TEXT_CELLS, TABLE_COLUMNS = 30_000_000, 1_000
WORKBOOK_BYTES = 100_000_000  # unpacked
SHEET_CELLS, SHEET_ROWS = 5_000_000, 1_048_576  # the rows as in Excel
SHEET_CLAIMED_CELLS = 50_000_000  # formatting a few whole columns claims a million rows, and is harmless
SHEET_MEMORY_BYTES = 1_000_000_000
PARQUET_BYTES = 500_000_000  # unpacked
LINK_CHARACTERS = 8_000
LEARN_SAMPLES = 1_000
PREVIEW_STEPS, PREVIEW_BYTES, PREVIEW_SECONDS = 5_000, 1_000_000, 1.0  # of a picture that follows a drag

# A sweep's rows are its algorithm runs, and its steps are the sum of their lengths.
APP_SWEEP_STEPS, APP_SWEEP_ROWS = 200_000_000, 200_000
LIBRARY_SWEEP_STEPS, LIBRARY_SWEEP_ROWS = 20_000_000_000, 5_000_000
LISTED_VALUES = LIBRARY_SWEEP_ROWS  # in an argument such as `rates`, and of the combinations of several

# Counts and d stay far enough inside the float range that no product of them overflows.
LARGEST_NUMBER = 1e100
