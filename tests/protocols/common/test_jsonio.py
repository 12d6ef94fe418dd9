"""Decoding JSON, and reading values of unreliable types."""

import pytest

from custom_components.gateway_bridge.protocols.common import jsonio


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]
)
def test_any_unicode_encoding_is_decoded(encoding):
    assert jsonio.loads('{"a": "é"}'.encode(encoding)) == {"a": "é"}


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (b'"K\xfcche"', "K\ufffdche"),
        (rb'"\ud83d \uDE00"', "\ufffd \ufffd"),
        (rb'"\ud83d\ud83d\ude00 \\ud83d"', "\ufffd\U0001f600 \\ud83d"),
    ],
)
def test_only_lenient_decoding_accepts_broken_characters(body, text):
    assert jsonio.loads_leniently(body) == text
    with pytest.raises(ValueError, match=r"UTF-8|surrogate"):
        jsonio.loads(body)


@pytest.mark.parametrize(
    ("raw", "number"),
    [
        (0, 0),
        (" 1.5", 1.5),
        (True, None),
        ("nan", None),
        ("inf", None),
        (1e300, None),
        ("", None),
        ([], None),
    ],
)
def test_only_finite_numbers_are_read(raw, number):
    assert jsonio.as_number(raw) == number


def test_merge_changes_neither_side():
    base = {"a": {"1": 1, "2": 2}, "b": {"c": 1}}
    assert jsonio.merge(base, {"a": {"2": 3}, "b": None}) == {
        "a": {"1": 1, "2": 3},
        "b": None,
    }
    assert base == {"a": {"1": 1, "2": 2}, "b": {"c": 1}}


@pytest.mark.parametrize("innermost", [b"", b"1"])
@pytest.mark.parametrize(("depth", "too_deep"), [(32, False), (33, True), (100, True)])
def test_more_than_32_levels_is_too_deep(depth, too_deep, innermost):
    value = jsonio.loads(b"[" * depth + innermost + b"]" * depth)
    assert jsonio.is_too_deep(value) is too_deep


def test_nan_and_infinity_become_null():
    body = rb'[NaN, {"a": -Infinity}, Infinity, "NaN", "\\", "\" NaN", 1]'
    expected = [None, {"a": None}, None, "NaN", "\\", '" NaN', 1]
    assert jsonio.loads_leniently(body) == expected


@pytest.mark.parametrize("value", [11, 11.0, "11", "011"])
def test_whole_number_or_digits_are_an_id(value):
    assert (jsonio.as_id(value), type(jsonio.as_id(value))) == (11, int)


@pytest.mark.parametrize(
    "value",
    [True, None, [1], 1.5, float("inf"), "", "-1", "1_0", "\xb2", "\u0661", "9" * 5000],
)
def test_other_values_are_not_an_id(value):
    assert jsonio.as_id(value) is None
