"""The validators of request bodies."""

from probatio import to_openapi
import pytest

from custom_components.gateway_bridge.model import InvalidValueError
from custom_components.gateway_bridge.protocols.common import schema

ROW = schema.fields({"id": schema.whole(1, 9)}, {"on": schema.boolean})
BODY = schema.fields(
    optional={
        "rows": schema.items(ROW, minimum=1, maximum=2),
        "mode": schema.one_of(1, "a"),
        "note": schema.text(3, empty=True),
    }
)


def test_unknown_fields_and_nulls_are_dropped():
    body = {"rows": [{"id": 2.0, "on": None}], "note": "", "more": 1}
    assert schema.check(BODY, body) == {"rows": [{"id": 2}], "note": ""}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"rows": {}}, "rows must be an array"),
        ({"rows": []}, "rows must be an array of 1 to 2 items"),
        ({"rows": [{"id": 1}, {}]}, "rows.1.id must be given"),
        ({"rows": [{"id": 1, "on": 1}]}, "rows.0.on must be true or false"),
        ({"rows": [3]}, "rows.0 must be an object"),
        ({"mode": True}, "mode must be one of 1, a"),
        ({"note": "long"}, "note must be text of 0 to 3 characters"),
    ],
)
def test_error_names_the_field(body, message):
    with pytest.raises(InvalidValueError) as caught:
        schema.check(BODY, body)
    assert str(caught.value) == message


@pytest.mark.parametrize(
    ("validator", "text", "number"),
    [
        (schema.whole(-1, 9), "-1", -1),
        (schema.whole(-1, 9), " 2.0 ", 2),
        (schema.number(0, 50), "2.5", 2.5),
        (schema.one_of(0, 1), "1", 1),
    ],
)
def test_number_may_be_sent_as_text(validator, text, number):
    assert schema.check(validator, text) == number
    for unclear in ("", "0,1", "1e0", "0_1", "\u0661", "1 W", "nan", "9" * 5000, True):
        with pytest.raises(InvalidValueError):
            schema.check(validator, unclear)


def test_choice_is_still_strict_once_the_schema_is_compiled():
    body = schema.fields({"mode": schema.one_of(0, 1)})
    for _ in range(1000):
        assert schema.check(body, {"mode": "1"}) == {"mode": 1}
    with pytest.raises(InvalidValueError):
        schema.check(body, {"mode": True})


@pytest.mark.parametrize(
    ("validator", "expected"),
    [
        (schema.whole(1, 9), {"type": "integer", "minimum": 1, "maximum": 9}),
        (schema.number(0, 5), {"type": "number", "minimum": 0, "maximum": 5}),
        (schema.text(3), {"type": "string", "minLength": 1, "maxLength": 3}),
        (schema.one_of("a", "b"), {"enum": ["a", "b"]}),
        (schema.boolean, {"type": "boolean"}),
        (ROW, {"type": "object", "required": ["id"]}),
    ],
)
def test_types_and_limits_can_be_read_back(validator, expected):
    assert expected.items() <= to_openapi(validator).items()
