"""The schemas of the served GEM API's replies."""

from ...serving.json_schema import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    STRING,
    JsonSchema,
    array,
    choice,
    described,
    named,
    nullable,
    record,
)

SUCCESS = named("Success", record({"success": BOOLEAN}))
HEALTH = named("Health", record({"ok": BOOLEAN}))
VERSION = named("Version", record({"version": STRING}))
REFUSAL = named(
    "Refusal",
    record(
        {"error": STRING},
        {
            "message": STRING,
            "ttl_seconds": described(INTEGER, "How long a two-factor code is valid."),
        },
    ),
)
SESSION = named(
    "Session",
    record(
        {
            "token": STRING,
            "expires": described(INTEGER, "The session's lifetime in milliseconds."),
            "sites": array(record({"id": INTEGER, "name": STRING})),
        }
    ),
)
USER = named(
    "User",
    record(
        {
            "id": INTEGER,
            "username": STRING,
            "roles": array(STRING),
            "sites": array(record({"id": INTEGER})),
            "two_factor_auth": BOOLEAN,
            "issued": described(
                INTEGER, "The time of the login, in Unix milliseconds."
            ),
        }
    ),
)

_LINK = nullable(INTEGER)
_LEVEL = nullable(NUMBER)


def _row(name: str, columns: dict[str, JsonSchema]) -> JsonSchema:
    return named(name, record({"id": INTEGER, "name": STRING}, columns))


ROWS = {
    "zone": _row(
        "Zone",
        {
            "label": STRING,
            "subsystem_id": _LINK,
            "device_id": _LINK,
            "site_space_id": _LINK,
            "address": STRING,
            "enabled": BOOLEAN,
            "sort_index": INTEGER,
            "control": described(STRING, "The type, such as dimmer, shade or lock."),
            "state": {
                "type": ["string", "number", "null"],
                "description": "A word such as on, open or locked, or a sensor's value."
                " It is null while the state is unknown.",
            },
            "level": described(_LEVEL, "A brightness, speed or position in percent."),
            "brightness": _LEVEL,
            "temperature": nullable(NUMBER),
            "unit": STRING,
            "online": BOOLEAN,
        },
    ),
    "macro": _row(
        "Macro",
        {
            "label": STRING,
            "subsystem_id": _LINK,
            "elevated": BOOLEAN,
            "enabled": BOOLEAN,
        },
    ),
    "subsystem": _row(
        "Subsystem",
        {
            "label": STRING,
            "device_id": _LINK,
            "enabled": BOOLEAN,
            "sort_index": INTEGER,
        },
    ),
    "device": _row(
        "Device",
        {"label": STRING, "driver": STRING, "elevated": BOOLEAN, "enabled": BOOLEAN},
    ),
    "site_space": _row("SiteSpace", {"label": STRING, "parent_site_space_id": _LINK}),
    "attribute": _row(
        "Attribute",
        {
            "system_target": choice("zone"),
            "target_id": INTEGER,
            "value": STRING,
            "value_type": STRING,
        },
    ),
}
"""The schema of a row, by table."""
