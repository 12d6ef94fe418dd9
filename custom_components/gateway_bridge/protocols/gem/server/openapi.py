"""The OpenAPI document of the served GEM API."""

from collections.abc import Iterable
from typing import Any

from ...common.jsonio import as_id
from ...serving import Route
from ...serving.json_schema import (
    STRING,
    JsonSchema,
    accepted_by,
    array,
    choice,
    described,
    either,
    named,
    record,
)
from ...serving.openapi import JSON, Api, Operation, Reply, build
from .. import wire
from . import reply_schemas as replies
from .login import CREDENTIALS
from .server import VERSION

_ID = accepted_by(as_id)
_COMMAND = named(
    "Command",
    record(
        {
            "zone": _ID,
            "action": described(
                choice(*wire.ACTIONS), "A zone has only the actions of its type."
            ),
        },
        {"level": described(accepted_by(wire.LEVEL), "`set_level` needs this.")},
    ),
)
_MACRO = either(
    named("MacroById", record({"macro_id": _ID})),
    named("MacroByName", record({"macro": described(STRING, "A name or a label.")})),
)


def _ok(schema: JsonSchema, description: str = "Success.") -> dict[int, Reply]:
    return {200: Reply(description, {JSON: schema})}


def _refusal(description: str) -> Reply:
    return Reply(description, {JSON: replies.REFUSAL})


def _table(name: str, row: JsonSchema) -> Operation:
    return Operation(
        f"list_{name}s",
        f"List the {name.replace('_', ' ')}s",
        _ok(array(row), "The rows that match every filter, in the order of their ids."),
        tag="data",
        description="Any column is a filter. The account needs the `query` right.",
        query=record(optional=dict.fromkeys(row["properties"], STRING)),
        has_etag=name == "zone",
        fixed={"entity": name},
    )


_OPERATIONS: dict[str, Operation | list[Operation]] = {
    "GET /api/health": Operation(
        "get_health", "Check that the API answers", _ok(replies.HEALTH), tag="system"
    ),
    "GET /api/version": Operation(
        "get_version", "Get the API's version", _ok(replies.VERSION), tag="system"
    ),
    "POST /api/token": Operation(
        "log_in",
        "Log in",
        _ok(
            either(replies.SESSION, replies.REFUSAL),
            "A session. A failed login and a request for a code also have this status.",
        ),
        tag="session",
        body=named(
            "Credentials",
            accepted_by(
                CREDENTIALS,
                two_factor_token="The code that a login without one has caused to be sent.",
            )
            | {"required": ["username", "password"]},
        ),
    ),
    "POST /api/logout": Operation(
        "log_out",
        "End the session",
        _ok(replies.SUCCESS),
        tag="session",
        description="It succeeds without a valid token too.",
        more_security=("bearer", "token"),
    ),
    "GET /api/me": Operation(
        "get_user", "Get the logged-in user", _ok(replies.USER), tag="session"
    ),
    "POST /api/control/command": Operation(
        "send_command",
        "Send a command to a zone",
        _ok(replies.SUCCESS),
        tag="control",
        description="The account needs the `command` right.",
        body=_COMMAND,
    ),
    "POST /api/control/macro": Operation(
        "run_macro",
        "Run a macro",
        _ok(replies.SUCCESS),
        tag="control",
        description="The account needs the `macro` right.",
        body=_MACRO,
    ),
    "POST /api/control/{action}": Operation(
        "send_other_action",
        "Send any other action, which is refused with status 400",
        {},
        tag="unsupported",
    ),
    "GET /api/data/{entity}": [_table(*table) for table in replies.ROWS.items()],
    **{
        f"{method} /api/data/{{entity}}": Operation(
            f"{method.lower()}_row",
            "Change a table, which is refused with status 501",
            {501: _refusal("The tables cannot be changed.")},
            tag="unsupported",
        )
        for method in ("POST", "PUT", "PATCH", "DELETE")
    },
}


def describe(routes: Iterable[Route]) -> dict[str, Any]:
    """Return the document."""
    api = Api(
        title="GEM API",
        version=VERSION,
        description="Home Assistant's entities as the zones and macros of a GEM"
        " controller. Log in for a token, and send it with every other request.",
        security_schemes={
            "bearer": {"type": "http", "scheme": "bearer"},
            "token": {"type": "apiKey", "in": "header", "name": "gem-api-token"},
        },
        security=("bearer", "token"),
        refusals={
            400: _refusal("The body, the action or the level is invalid."),
            401: _refusal("The session is invalid, or the API is turned off."),
            403: _refusal("The caller lacks a right, or is not on the local network."),
            404: _refusal("There is no such zone, macro or table."),
            429: _refusal("Too many requests. Wait for the `Retry-After` seconds."),
            500: _refusal("Home Assistant could not save or answer."),
            502: _refusal("The entity is unavailable, or its command failed."),
            503: _refusal("Home Assistant is starting or stopping."),
        },
        operations=_OPERATIONS,
    )
    return build(api, routes)
