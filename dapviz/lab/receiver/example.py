"""Linux's delayed acks, recorded on the loopback address. A test checks that these are the times in loopback.pcap.

The times are written out here because the lesson must run with NumPy alone, and reading a capture needs more.
"""

import numpy as np

from dapviz import io

MICROSECOND = 1_000

# fmt: off
RECORDED = io.Acks(
    arrivals=MICROSECOND * np.array([
        0, 12952, 22977, 32956, 42958, 52942, 122957, 222962, 232956, 242957, 252945,
        262957, 272949, 282965, 352925, 442970, 452926, 462937, 472924, 482955, 492926, 502930,
    ], np.int64),
    answered_by=np.array([0, 0, 1, 1, 2, 2, 3, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 10, 11, 11, 12, 12], np.int64),
    times=MICROSECOND * np.array([
        12973, 32977, 52963, 164638, 222984, 242978, 262978, 282985, 400649, 442992, 462956, 482974, 502950,
    ], np.int64),
    came_again=0,
    partial=0,
    has_handshake=True,
)
# fmt: on
