"""The made-up files in tests/data/exports, which have the shapes of real exports and logs."""

import json
from pathlib import Path

import pytest

from tests.io.files import read, refusal

FOLDER = Path(__file__).parents[1] / "data" / "exports"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


@pytest.mark.parametrize("name", ANSWERS)
def test_a_sample(name):
    data, answer = (FOLDER / name).read_bytes(), ANSWERS[name]
    if "refusal" in answer:
        assert answer["refusal"] in str(refusal(data))
        return
    reading = read(data, **answer.get("options", {}))
    if "doubt" in answer:
        assert answer["doubt"] in [choice.options for choice in reading.doubts[0].choices]
        reading = read(data, **answer["doubt"])
    assert not reading.doubts
    assert reading.counts.sum() == answer.get("total", sum(answer.get("counts", ())))
    if "counts" in answer:
        assert reading.counts.tolist() == answer["counts"]
    if "span_seconds" in answer:
        assert (len(reading.counts) - 1) * reading.step_seconds == pytest.approx(answer["span_seconds"])
