"""The OpenAPI document of the served IzoT API."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
import re
from typing import Any

from aiohttp import hdrs

from ...common import schema
from ...serving import Route
from ...serving.json_schema import (
    INTEGER,
    NUMBER,
    STRING,
    TIME,
    JsonSchema,
    accepted_by,
    array,
    choice,
    described,
    named,
    record,
)
from ...serving.openapi import JSON, Api, Operation, Reply, build
from . import reply_schemas as replies, resources, users
from .access import CSRF_FIELD, FORMS
from .bodies import FORM
from .formats import Format
from .query import MAX_DEPTH, SHAPES

type _Operations = Iterator[tuple[str, Operation]]

_by_id = partial(Operation, path={"id": INTEGER})
_FORMAT = {
    "format": described(
        choice("json", "xml", "yaml", "api"),
        "Overrides the Accept header. `api` is an HTML page.",
    ),
    "accept": described(choice(*map(str, Format)), "Overrides the Accept header."),
}
_SHOWING = _FORMAT | {
    "fields": described(STRING, "The fields to return, separated by commas."),
    "depth": described(
        INTEGER | {"minimum": 0},
        f"How much of a device's datapoints to include, up to {MAX_DEPTH}.",
    ),
    "ref_type": described(choice("url", "id"), "How to refer to other resources."),
}
_AGE = NUMBER | {"minimum": 0}
_DATED = {
    "ids": described(
        STRING | {"pattern": "^[0-9]{1,15}(,[0-9]{1,15})*$"}, "Separated by commas."
    ),
    "category": described(
        STRING, "Separated by commas. A minus sign in front means: not in this one."
    ),
    "after": described(TIME, "Only what last changed after this time."),
    "before": described(TIME, "Only what last changed before this time."),
    "max_age": described(_AGE, "Only what changed within so many seconds."),
    "min_age": described(_AGE, "Only what has not changed for so many seconds."),
}
_VALUE = described(
    STRING, "Such as on, off, locked, a number, or a colour in the form 255,128,0."
)


def _reply(description: str, body: JsonSchema) -> Reply:
    return Reply(
        description, dict.fromkeys(Format, STRING) | {JSON: body, Format.YAML: body}
    )


def _ok(body: JsonSchema, status: int = 200) -> dict[int, Reply]:
    return {status: _reply("Success.", body)}


def _refusal(description: str) -> Reply:
    return _reply(description, replies.REFUSAL)


def _filters(collection: str) -> JsonSchema:
    shape = SHAPES[collection]
    fields = sorted(shape.fields)
    one = f"-?({'|'.join(fields)})"
    return record(
        optional=_SHOWING
        | {
            "search": described(STRING, f"Text in {', '.join(shape.searchable)}."),
            "ordering": described(
                STRING | {"pattern": f"^({one}(,{one})*)?$"},
                "The fields to sort by, separated by commas. A minus sign reverses one.",
            ),
        }
        | (_DATED if shape.is_dated else {})
        | dict.fromkeys(fields, described(STRING, "Only rows with this value."))
    )


def _body(rules: Mapping[str, Any], required: Sequence[str] = ()) -> JsonSchema:
    """Return the schema of what `bodies.clean` accepts with the same arguments."""
    optional = dict(rules)
    needed = {name: optional.pop(name) for name in required}
    return accepted_by(schema.fields(needed, optional))


def _collection(name: str, fields: dict[str, JsonSchema], note: str) -> _Operations:
    """Yield the operations that all three collections have."""
    one = name.removesuffix("s")
    row = replies.ROWS[name]
    operation = partial(_by_id, tag=name, query=record(optional=_SHOWING))
    change = named(f"{one.title()}Change", record(optional=fields))
    yield (
        f"GET /api/{name}/",
        operation(
            f"list_{name}",
            f"List the {name}",
            _ok(array(row)),
            query=_filters(name),
            has_etag=name != "users",
        ),
    )
    yield f"GET /api/{name}/{{id}}/", operation(f"get_{one}", f"Get a {one}", _ok(row))
    yield (
        f"DELETE /api/{name}/{{id}}/",
        operation(
            f"delete_{one}",
            f"Delete a {one}",
            {204: Reply("Deleted.")},
            description="The account must be staff."
            if name == "users"
            else "The entity stays exposed. It loses its notes, and gets a new id.",
            query=None,
        ),
    )
    bulk = array(named(f"{one.title()}BulkChange", record({"id": INTEGER}, fields)))
    # Both methods change only the fields that are given.
    for method, verb in (("PATCH", "update"), ("PUT", "put")):
        write = partial(operation, description=note)
        yield (
            f"{method} /api/{name}/{{id}}/",
            write(
                f"{verb}_{one}", f"Change a {one}'s given fields", _ok(row), body=change
            ),
        )
        if name != "users":
            yield (
                f"{method} /api/{name}/",
                write(
                    f"{verb}_{name}",
                    f"Change several {name}",
                    _ok(array(row)),
                    body=bulk | {"maxItems": resources.MAX_BULK},
                ),
            )


def _device_actions() -> _Operations:
    summaries = {"wink": "Make a device identify itself", "poll": "Refresh a device"}
    for action, summary in summaries.items():
        for method, suffix in (("POST", ""), ("PUT", "_by_put")):
            yield (
                f"{method} /api/devices/{{id}}/{action}/",
                _by_id(
                    f"{action}_device{suffix}",
                    summary,
                    {200: Reply("Success.")},
                    tag="devices",
                ),
            )


def _form(name: str, summary: str, fields: Mapping[str, JsonSchema]) -> Operation:
    return _by_id(
        f"submit_{name}_form",
        summary,
        {303: Reply("A redirect back to the page.")},
        tag="pages",
        description="The HTML pages send this, with their cookie and CSRF token.",
        body=record({CSRF_FIELD: STRING, **fields}, {"next": STRING}),
        body_type=FORM,
    )


def _metadata(route: Route) -> Operation:
    words = re.findall(r"\w+", route.path.replace("{id}", "item"))[1:] or ["root"]
    return _by_id(
        f"describe_{'_'.join(words)}",
        "Get a resource's name and formats",
        _ok(replies.METADATA),
        tag="metadata",
    )


def _operations() -> _Operations:
    yield (
        "GET /api/",
        Operation(
            "get_root",
            "Get the URLs of the collections",
            _ok(replies.ROOT),
            tag="metadata",
            query=record(optional=_FORMAT),
        ),
    )
    yield from _collection("devices", _body(resources.DEVICE_NOTES)["properties"], "")
    yield from _device_actions()
    yield (
        "GET /api/devices/{id}/datapoints/",
        _by_id(
            "list_device_datapoints",
            "List a device's datapoints",
            _ok(array(replies.ROWS["datapoints"])),
            tag="devices",
            query=_filters("datapoints"),
        ),
    )
    yield from _collection(
        "datapoints",
        {"value": _VALUE} | _body(resources.NOTES)["properties"],
        "A `value` is sent to the entity. Notes and categories need `manage` access.",
    )
    yield from _collection(
        "users",
        _body(users.STAFF_EDITABLE)["properties"],
        "Only staff can change other users, `is_staff` and `is_active`.",
    )
    yield (
        "POST /api/users/",
        Operation(
            "create_user",
            "Add a user",
            _ok(replies.ROWS["users"], 201),
            tag="users",
            description="The account must be staff.",
            body=named("NewUser", _body(users.STAFF_EDITABLE, users.REQUIRED)),
        ),
    )
    login = {"username": STRING, "password": STRING}
    yield f"POST {FORMS}/login/", _form("login", "Log in on a page", login)
    yield f"POST {FORMS}/logout/", _form("logout", "Log out on a page", {})
    yield (
        f"POST {FORMS}/datapoints/{{id}}/",
        _form("value", "Write a value on a page", {"value": _VALUE}),
    )


def describe(routes: Sequence[Route]) -> dict[str, Any]:
    """Return the document."""
    metadata = {
        f"{route.method} {route.path}": _metadata(route)
        for route in routes
        if route.method == hdrs.METH_OPTIONS and route.path.startswith("/api/")
    }
    api = Api(
        title="IzoT API",
        version="1",
        description="Home Assistant's entities as the devices and datapoints of an IzoT"
        " Server. To control a device, write a datapoint's `value`. An XML reply holds"
        " the same data as a JSON reply.",
        security_schemes={"basic": {"type": "http", "scheme": "basic"}},
        security=("basic",),
        refusals={
            400: _reply(
                "The request is invalid. A bulk change gets the errors of each item.",
                replies.INVALID,
            ),
            401: _refusal("The caller is paused, revoked, or outside its dates."),
            403: _refusal(
                "The login is missing or wrong, or the caller lacks a right or is not"
                " on the local network."
            ),
            404: _refusal("There is no such resource or format."),
            406: _refusal("The API has none of the formats that were asked for."),
            409: _refusal("The user was changed while this request was in progress."),
            415: _refusal("The body is neither JSON nor a form."),
            429: _refusal("Too many requests. Wait for the `Retry-After` seconds."),
            500: _refusal("Home Assistant could not save or answer."),
            502: _refusal("The entity is unavailable, or its command failed."),
            503: _refusal("Home Assistant is starting or stopping."),
        },
        operations=metadata | dict(_operations()),
    )
    return build(api, routes)
