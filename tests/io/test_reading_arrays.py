"""NumPy's files, and its arrays as it prints them."""

import io
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest

from dapviz import limits
from tests.io.files import answers, counts, doubts, notes, read, refusal

COUNTS = [2, 0, 1, 0, 0, 3, 1, 0]


def npy(array):
    np.save(saved := io.BytesIO(), array)
    return saved.getvalue()


def npz(*unnamed, **arrays):
    np.savez_compressed(saved := io.BytesIO(), *unnamed, **arrays)
    return saved.getvalue()


def zipped(content, packing=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", packing) as archive:
        archive.writestr("counts.npy", content)
    return saved.getvalue()


def claiming(shape, descr="<f8"):
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(saved := io.BytesIO(), header)
    return saved.getvalue() + bytes(64)


@pytest.mark.parametrize("dtype", ["i8", ">i4", "u1", "f2", ">f4", "f8", np.longdouble, "U3", "S3"])
@pytest.mark.parametrize("shape", [(8,), (8, 1), (1, 8)])
def test_one_series(dtype, shape):
    array = np.array(COUNTS).astype(dtype).reshape(shape)
    assert counts(npy(array)) == counts(npz(array)) == COUNTS
    assert not doubts(npy(array))


def test_fractions_and_booleans_keep_their_values():
    assert counts(npy(np.array([1.1, 0, 2.125], np.float32))) == [1.1, 0, 2.125]
    assert counts(npy(np.array([True, False, True]))) == [1, 0, 1]


def test_times_are_requests():
    seconds = np.array([0, 1, 1, 4, 9])
    assert counts(npy(np.datetime64("2024-01-31T10:00:00") + seconds), step="5s") == [4, 1]
    assert counts(npy((seconds * 1000).astype("m8[ms]")), step="5s", kind="events") == [4, 1]


def test_named_arrays_and_fields_are_columns():
    saved = npz(prediction=np.ones(8), arrivals=COUNTS, d=100)
    assert (counts(saved), doubts(saved), counts(saved, column="prediction")) == (COUNTS, "", [1] * 8)
    assert 'left out: "d"' in notes(saved)
    days = np.datetime64("2024-01-31") + np.array([0, 1, 3])
    reading = read(npy(np.rec.fromarrays([days, [5, 6, 7]], names="day,requests")))
    assert (reading.counts.tolist(), reading.step_seconds) == ([5, 6, 0, 7], 86_400)


def test_arrays_of_different_lengths_are_a_doubt():
    saved = npz(first=COUNTS, second=[4, 0, 4])
    assert (counts(saved), answers(saved)) == (COUNTS, {"second": [4, 0, 4]})
    assert answers(npz(COUNTS, [4, 0, 4])) == {"arr_1": [4, 0, 4]}


@pytest.mark.parametrize("arranged", [np.array, np.transpose, np.asfortranarray])
def test_a_matrix_has_its_steps_along_its_longer_side(arranged):
    assert answers(npy(arranged([COUNTS, COUNTS[::-1]]))) == {"A": COUNTS, "B": COUNTS[::-1]}


def test_nothing_is_unpickled(monkeypatch):
    objects = np.array([1, None], dtype=object)
    files = npy(objects), npz(counts=objects), npy(np.zeros(2, [("count", object)]))
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, lambda *_, **__: pytest.fail("a pickle was loaded"))
    assert all("Python objects" in str(refusal(file)) for file in files)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array(COUNTS))[:-4], "cut short"),
        (npy(np.array(COUNTS))[:20], "cut short"),
        (npz(counts=COUNTS)[:-30], "cut short"),
        (npy(np.zeros(0)), "no values"),
        (npy(np.zeros((2, 2, 2))), "3 dimensions"),
        (npy(np.ones(3, complex)), "complex128"),
        (npy(np.array([1, -2, 3])), "Row 2, column A"),
        (npy(np.array([1, np.nan, 3])), "is not a number"),
        (zipped(npy(np.array(COUNTS)), zipfile.ZIP_BZIP2), "not packed by NumPy"),
    ],
    ids=range(9),
)
def test_a_fault_is_named(content, cause):
    assert cause in str(refusal(content))


def test_the_limits_hold_before_any_memory_is_taken():
    large = zipped(bytes(limits.FILE_BYTES + 1))
    files = {
        claiming((10**12,)): "the limit is",
        zipped(claiming((10**12,))): "the limit is",
        claiming((10**7, 10**7)): "cut short",
        claiming((-1, -1)): "damaged",
        claiming((1,), "<U100000000"): "cut short",
        claiming((10**7, 10**7), "|V0"): "no values",
        large: "unpacks to more",
    }
    tracemalloc.start()
    causes = [str(refusal(file)) for file in files]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert all(wanted in cause for wanted, cause in zip(files.values(), causes, strict=True)), causes
    assert peak < 10**7
    assert "the limit is 5" in str(refusal(npy(np.array(COUNTS)), max_steps=5))


@pytest.mark.parametrize("dtype", [np.int64, np.uint8, np.float32, np.float64])
def test_what_numpy_prints(dtype):
    array = np.array(COUNTS * 9, dtype)
    column = "\n".join(map(repr, array))
    table = "\n".join(["step,count", *(f"{step},{count!r}" for step, count in enumerate(array))])
    for text in (repr(list(array)), repr(tuple(array)), repr(array), str(array), column, table):
        assert counts(text) == COUNTS * 9, text


def test_an_array_that_was_printed_in_part_is_refused():
    assert ".tolist()" in str(refusal(repr(np.ones(5000))))


@pytest.mark.parametrize("unrelated", [np.zeros((2, 3, 4)), np.ones(8, complex), np.array([{}], dtype=object)])
def test_an_unusable_array_matters_only_if_it_may_be_the_one_to_read(unrelated):
    saved = npz(weights=unrelated, counts=COUNTS)
    assert (counts(saved), doubts(saved)) == (COUNTS, "") and 'left out: "weights"' in notes(saved)
    cause = str(refusal(npz(weights=unrelated)))
    assert str(refusal(saved, column="weights")) == str(refusal(npz(weights=unrelated, d=100))) == cause
    assert 'left out: "arrivals"' in doubts(npz(arrivals=unrelated, weights=COUNTS))


def test_big_endian_times_and_durations():
    seconds = np.array([0, 1, 1, 4, 9])
    assert counts(npy((np.datetime64("2024-01-31T10:00:00") + seconds).astype(">M8[s]")), step="5s") == [4, 1]
    assert counts(npy(seconds.astype(">m8[s]")), step="5s") == [4, 1]
    assert "months or years" in str(refusal(npy(seconds.astype("m8[M]"))))


@pytest.mark.filterwarnings("ignore:Stored array in format")
def test_long_headers_and_utf8_headers():
    wide = np.zeros(8, [(f"sensor_{number}", "f8") for number in range(599)] + [("requests", "i8")])
    wide["requests"] = COUNTS
    assert counts(npy(wide)) == COUNTS
    assert "more than 1,000 columns" in str(refusal(npy(np.zeros(2, [(f"s{n}", "u1") for n in range(9000)]))))
    for name, version in (("запросы", 3), ("durée", 1)):
        saved = npy(np.rec.fromarrays([COUNTS, COUNTS[::-1]], names=["other", name]))
        assert saved[6] == version and counts(saved, column=name) == COUNTS[::-1]
