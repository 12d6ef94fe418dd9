"""The schemas of the served IzoT API's replies.

No field of a row is required, because the `fields` parameter can leave out any.
"""

from ...serving.json_schema import (
    BOOLEAN,
    INTEGER,
    OBJECT,
    STRING,
    TIME,
    URL,
    array,
    choice,
    described,
    either,
    named,
    record,
)

_RESULT = named(
    "WriteResult",
    record(
        {"id": INTEGER},
        dict.fromkeys(
            ("value", "notes", "categories", "hidden"),
            choice("applied", "failed", "skipped"),
        ),
    ),
)
REFUSAL = named(
    "Refusal",
    record(
        {"detail": STRING},
        {"results": described(array(_RESULT), "What a failed write did to each item.")},
    ),
)
_FIELD_ERRORS = named(
    "FieldErrors",
    OBJECT
    | {
        "additionalProperties": array(STRING),
        "description": "The messages for each invalid field, or `non_field_errors`.",
    },
)
INVALID = either(REFUSAL, _FIELD_ERRORS, array(_FIELD_ERRORS))
ROOT = named("Root", record(dict.fromkeys(("datapoints", "devices", "users"), URL)))
METADATA = named(
    "Metadata",
    record(
        dict.fromkeys(("name", "description"), STRING)
        | dict.fromkeys(("renders", "parses"), array(STRING))
    ),
)

_RESOURCE = {
    "id": INTEGER,
    "url": URL,
    "name": STRING,
    "categories": described(STRING, "Separated by commas."),
    "notes": STRING,
    "source": STRING,
    "timestamp": described(TIME, "When it last changed."),
}
_DATAPOINT = named(
    "Datapoint",
    record(
        optional=_RESOURCE
        | {
            "value": described(STRING, "Empty while the value is unknown."),
            "read_only": BOOLEAN,
            "device": {
                "type": ["string", "integer"],
                "description": "The device's URL, or its id with `ref_type=id`.",
            },
        }
    ),
)
_DEVICE = named(
    "Device",
    record(
        optional=_RESOURCE
        | dict.fromkeys(("uid", "pid", "brand", "type"), STRING)
        | {
            "devid": described(STRING, "Sent only when `fields` names it."),
            "active": described(STRING, "The text true or false."),
            "hidden": BOOLEAN,
            "datapoints": described(
                either(STRING, array(either(_DATAPOINT, STRING))),
                "The list's URL. With `depth=1` each datapoint's URL or id, and with"
                " `depth=2` the datapoints themselves.",
            ),
        }
    ),
)
_USER = named(
    "User",
    record(
        optional={"id": INTEGER, "url": URL}
        | dict.fromkeys(("username", "first_name", "last_name", "email"), STRING)
        | dict.fromkeys(("is_staff", "is_active"), BOOLEAN)
    ),
)
ROWS = {"devices": _DEVICE, "datapoints": _DATAPOINT, "users": _USER}
"""The schema of a row, by collection."""
