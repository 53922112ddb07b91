import numpy as np

from dapviz.core.rows import record_type


def test_a_record_type_changes_no_other():
    first = np.zeros(1, record_type("mass"))[0]
    second = np.zeros(1, record_type("size", "count"))[0]
    second.size, second.count = 2.5, 3
    assert (second["size"], second["count"]) == (2.5, 3)
    assert first.size == 1 and not hasattr(first, "count") and not hasattr(second, "mass")  # NumPy's own `size`
