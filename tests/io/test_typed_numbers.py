"""Typed numbers and lists: what is accepted, what is queried, and that typed text agrees with files."""

import json
import random
import re
from collections import Counter
from pathlib import Path

import pytest

import dapviz
from dapviz.io import (
    AmbiguousNumbers,
    format_number,
    format_numbers,
    normalize_quantity,
    parse_number,
    parse_numbers,
    parse_whole_number,
)
from dapviz.refusal import Refusal

EVERYDAY = Path(__file__).parents[1] / "data" / "everyday"
ANSWERS = {case["file"]: case["right"] for case in json.loads((EVERYDAY / "answers.json").read_text("utf-8"))}


@pytest.mark.parametrize(
    "name", ["typed_decimal_commas.txt", "typed_thousands.txt", "typed_wide_commas.txt", "r_assignment.txt"]
)
def test_the_sample_lists(name):
    numbers, answer = parse_numbers((EVERYDAY / name).read_text("utf-8")), ANSWERS[name]
    assert (sum(numbers), len(numbers)) == (answer["total"], answer["steps"])
    assert numbers == answer.get("arrivals", numbers)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("", []),
        ("[]", []),
        ("0,5 1,5 2", [0.5, 1.5, 2]),
        ("0,5 1,5\n2,5", [0.5, 1.5, 2.5]),
        ("2,5\r\n3\r\n", [2.5, 3]),
        ("1;2,5;", [1, 2.5]),
        ("10,100,200", [10, 100, 200]),
        ("1,2,", [1, 2]),
        ("1, 2 3", [1, 2, 3]),
        ("1,2,3,\n4,5,6", [1, 2, 3, 4, 5, 6]),
        ("1 2 3\n4 5", [1, 2, 3, 4, 5]),
        ("1,250.5 3", [1250.5, 3]),
        ("1'250\t1e3\t.5", [1250, 1000, 0.5]),
        ("1\xa0400 3", [1400, 3]),
        ("5\xa0120\xa07", [5, 120, 7]),
        ("1.125 2", [1.125, 2]),
        ("４、０、２", [4, 0, 2]),
        ("[1,5]", [1, 5]),
        ("[1.250, 3]", [1.25, 3]),
        ("{1, 2, 3}", [1, 2, 3]),
        ("my.data <- c(1,\n  2)", [1, 2]),
        ("x = [1; 2];", [1, 2]),
        ("[1] 4 0\n[3] 2 7", [4, 0, 2, 7]),
        ("[1. 2.\n 3. 4.]", [1, 2, 3, 4]),
        ("array([1, 2], dtype=int32)", [1, 2]),
        ("[np.int64(1), np.float64(2.5)]", [1, 2.5]),
    ],
)
def test_a_list_with_one_plausible_meaning_is_accepted(text, numbers):
    assert parse_numbers(text) == numbers


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("0,5", [[0, 5], [0.5]]),
        ("1,250\n870", [[1250, 870], [1.25, 870]]),
        ("1.250 987", [[1.25, 987], [1250, 987]]),
        ("1.125 1.375 2.125 3", [[1.125, 1.375, 2.125, 3], [1125, 1375, 2125, 3]]),
        ("1,5, 2,5", [[1, 5, 2, 5], [1.5, 2.5]]),
        ("1 400, 2 300", [[1, 400, 2, 300], [1400, 2300]]),
        ("1,000,000", [[1, 0, 0], [1e6]]),
        ("0\t3\n1\t7", [[0, 3, 1, 7], [3, 7]]),
        ("0,3\n1,7", [[0.3, 1.7], [3, 7]]),
    ],
)
def test_an_ambiguous_list_is_queried_and_each_suggested_spelling_works(text, meanings):
    with pytest.raises(AmbiguousNumbers) as raised:
        parse_numbers(text)
    assert [interpretation.numbers for interpretation in raised.value.interpretations] == meanings
    assert [parse_numbers(spelling) for spelling in re.findall(r"\(write (.+?)\)", str(raised.value))] == meanings


def test_the_question_shows_the_first_number_that_is_in_doubt():
    with pytest.raises(AmbiguousNumbers, match=r"write … 1250 8\).*write … 1\.25 8\)"):
        parse_numbers("1\n2\n3\n4\n5\n1,250\n8")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 x", "item 2 is “x”"),
        ("1,,2", "item 2 is empty"),
        ("1\n2\n3 4\n5", "item 3 is “3 4”"),
        ("1 2\nx 4", "item 3 is “x”"),
        ("1 nan", "“nan”, which is not a number"),
        ("1 1e999", "too large"),
        ("1.5 2,5", "different decimal separators"),
        ("7 2 050", r"one number \(write 2050\) or two \(write 2 50\)"),
        ("1,05,3", r"one number \(write 1.05\) or two \(write 1 5\)"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        parse_numbers(text)


def test_single_numbers():
    assert parse_number((EVERYDAY / "d_keystrokes.txt").read_text()) == ANSWERS["d_keystrokes.txt"]["d"]
    texts = [" ２，５ ", "0,125", "1.125", "1 250", "1.250,5", "1,250,000", "1E3", "−2"]
    assert [parse_number(text) for text in texts] == [2.5, 0.125, 1.125, 1250, 1250.5, 1_250_000, 1000, -2]
    for text in ("1,250", "1.000"):
        with pytest.raises(AmbiguousNumbers):
            parse_number(text)
    for text in ("", "1 2", "inf", "1,2,3"):
        with pytest.raises(Refusal, match="number"):
            parse_number(text)


def test_whole_numbers_are_exact_and_have_no_decimal_comma():
    texts = ["5,000", "1e3", "7,0", str(2**63 - 1)]
    assert [parse_whole_number(text) for text in texts] == [5000, 1000, 7, 2**63 - 1]
    with pytest.raises(Refusal, match="not a whole number"):
        parse_whole_number("2,5")
    with pytest.raises(AmbiguousNumbers):
        parse_whole_number("5.000")


def test_quantities():
    texts = ["2,5ms", "1 250,5 ms", "1.250s", "５０ｍｓ", "1e-3s", "soon"]
    assert [normalize_quantity(text) for text in texts] == ["2.5ms", "1250.5 ms", "1.250s", "50ms", "1e-3s", "soon"]
    with pytest.raises(AmbiguousNumbers, match=r"write 1250ms.*write 1\.25ms"):
        normalize_quantity("1,250ms")


def test_only_long_decimals_are_rounded_for_display():
    numbers = [10 / 19, 100 / 3, 1e-7 / 3, 1.125, 0.00012345, 20.0, 123456789.0, 2**63 - 1]
    texts = ["0.526", "33.33", "3.33e-08", "1.125", "0.00012345", "20", "123456789", "9223372036854775807"]
    assert [format_number(number) for number in numbers] == texts


def random_numbers(rng):
    decimals = rng.choice([0, 0, 1, 2, 3])
    largest = rng.choice([5, 5, 500, 5000, 5_000_000])
    return [round(rng.uniform(0, largest), rng.choice([0, decimals])) for _ in range(rng.randint(2, 7))]


def test_a_formatted_list_parses_back_without_a_question():
    rng = random.Random(1)
    for _ in range(2000):
        numbers = random_numbers(rng)
        assert parse_numbers(format_numbers(numbers)) == pytest.approx(numbers, rel=5e-3)


def write_as_a_person_might(numbers, rng):
    """Write the numbers with the marks of a random locale, a random separator and perhaps brackets."""
    decimal_mark, thousands_mark = rng.choice(
        [(".", ""), (".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (",", "\u202f"), (".", "'")]
    )
    marks = str.maketrans({".": decimal_mark, ",": thousands_mark})
    items = [f"{number:,.15g}".translate(marks) for number in numbers]
    separators = [" ", ", ", ";", "; ", "\t", "\n", "\n", "\r\n", *([",", "，"] if decimal_mark == "." else [])]
    # Nobody separates numbers with a mark that is also inside them, or writes a thousands point in a program.
    separator = rng.choice([text for text in separators if text.replace("，", ",") not in "".join(items)])
    may_be_code = "\n" not in separator and thousands_mark != "."
    template = rng.choice(["{}", "{}", "{}", "{}\n", "[{}]", "x = [{}]", "c({})"]) if may_be_code else "{}"
    return template.format(separator.join(items))


@pytest.mark.filterwarnings("ignore::dapviz.ReadWarning")
def test_typed_text_means_what_was_written_and_agrees_with_the_file_reader(tmp_path):
    rng, path, outcomes = random.Random(2), tmp_path / "typed.txt", Counter()
    for _ in range(1000):
        numbers = random_numbers(rng)
        text = write_as_a_person_might(numbers, rng)
        try:
            typed = parse_numbers(text)
        except AmbiguousNumbers as question:
            assert numbers in [interpretation.numbers for interpretation in question.interpretations], text
            outcomes["queried"] += 1
            continue
        # A lone point, as in "3.038 2.584", is a decimal point here and in files, even if a thousands mark was meant.
        if typed != numbers:
            assert typed == [float(token) for token in re.findall(r"[\d.]+", text)] and "." in text, text

        path.write_bytes(text.encode())
        try:
            series = dapviz.read(path)
        except dapviz.ReadError:
            outcomes["only the file is queried"] += 1
            continue
        assert series.tolist() == typed, text
        outcomes["agreed"] += 1
    assert outcomes["agreed"] > 800, outcomes
