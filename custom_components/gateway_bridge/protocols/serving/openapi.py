"""Building an OpenAPI 3.1 document from a server's routes.

The routes give the paths, the methods and the access. Each API's `openapi` module adds
an `Operation` for each route, whose request schemas come from the handler's validators.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from http import HTTPStatus
import re
from typing import Any

from aiohttp import hdrs

from .json_schema import STRING, JsonSchema, described, record
from .request import MAX_BODY
from .rights import Access
from .routing import Route

JSON = "application/json"

type Content = Mapping[str, JsonSchema]
"""A body's schema for each media type."""

_COMMON = (
    "Served by Gateway Bridge for Home Assistant. Callers outside the local network are"
    " refused, unless the administrator allows them. A request body can have"
    f" {MAX_BODY // 1024} KB. The request schemas show the form to send; the server also"
    " accepts some other forms, such as a number in quotes. Replies can have more fields"
    " than are listed here."
)
_WITHOUT_SERVER = {
    HTTPStatus.NOT_FOUND: "The API has been disabled or removed in Home Assistant.",
    HTTPStatus.SERVICE_UNAVAILABLE: "The API is being reloaded.",
}
"""The replies that Home Assistant's port sends as plain text while there is no server."""
_ETAG = {"schema": STRING, "description": "The version of a whole list in JSON."}
_IF_NONE_MATCH = record(
    optional={"If-None-Match": described(STRING, "The `ETag` of an earlier reply.")}
)


@dataclass(frozen=True, slots=True)
class Reply:
    """The reply with one HTTP status."""

    description: str
    content: Content = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Operation:
    """What a route does, takes and returns."""

    id: str
    summary: str
    replies: Mapping[int, Reply]
    """The replies besides the API's common refusals."""
    _: KW_ONLY
    tag: str
    description: str = ""
    body: JsonSchema | None = None
    body_type: str = JSON
    is_body_optional: bool = False
    query: JsonSchema | None = None
    """The query parameters, as the schema of an object."""
    path: Mapping[str, JsonSchema] = field(default_factory=dict)
    """The schema of each path parameter that is more than any text."""
    fixed: Mapping[str, str] = field(default_factory=dict)
    """Values for path parameters, where each value is an operation of its own."""
    has_etag: bool = False
    """Whether it answers from a `CachedJsonList`, at least when nothing is filtered."""
    more_security: Sequence[str] = ()
    """The security schemes that it accepts besides those that its route needs."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Api:
    """Everything that a document needs besides the routes."""

    title: str
    version: str
    description: str
    security_schemes: Mapping[str, Mapping[str, str]]
    security: Sequence[str]
    """The schemes that a route accepts, unless it is public."""
    refusals: Mapping[int, Reply]
    """The replies that any route can give."""
    operations: Mapping[str, Operation | Sequence[Operation]]
    """The operations by method and path, such as `GET /devices/{id}`."""


def build(api: Api, routes: Iterable[Route]) -> dict[str, Any]:
    """Return the document, without `servers`. Raise KeyError for an undescribed route."""
    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        key = f"{route.method} {route.path}"
        if route.method == hdrs.METH_OPTIONS and key not in api.operations:
            continue  # Only browsers send a preflight.
        found = api.operations[key]
        for operation in [found] if isinstance(found, Operation) else found:
            path = route.path
            for name, value in operation.fixed.items():
                path = path.replace(f"{{{name}}}", value)
            methods = paths.setdefault(path, {})
            methods[route.method.lower()] = _operation(api, route, path, operation)
    refusals = {
        _name(status): _refusal(status, api.refusals.get(status))
        for status in _common_statuses(api)
    }
    schemas: dict[str, JsonSchema] = {}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": api.title,
            "version": api.version,
            "description": f"{api.description}\n\n{_COMMON}",
        },
        "paths": _with_references(paths, schemas),
        "components": {
            "securitySchemes": api.security_schemes,
            "responses": _with_references(refusals, schemas),
            "schemas": dict(sorted(schemas.items())),
        },
    }


def _common_statuses(api: Api) -> list[int]:
    return sorted({*api.refusals, *_WITHOUT_SERVER})


def _name(status: int) -> str:
    return HTTPStatus(status).name.title().replace("_", "")


def _operation(
    api: Api, route: Route, path: str, operation: Operation
) -> dict[str, Any]:
    security: list[dict[str, list[str]]] = [
        {scheme: []}
        for scheme in (
            *(() if route.public else api.security),
            *operation.more_security,
        )
    ]
    if route.public and security:
        security.append({})  # The credential is optional.
    needs = "" if route.public else f"Needs `{route.access or Access.MANAGE}` access."
    responses = {
        status: {"$ref": f"#/components/responses/{_name(status)}"}
        for status in _common_statuses(api)
    } | {status: _response(reply) for status, reply in operation.replies.items()}
    if operation.has_etag:
        responses[HTTPStatus.NOT_MODIFIED] = {"description": "The list is unchanged."}
    in_path = {
        name: operation.path.get(name, STRING) for name in re.findall(r"{(\w+)}", path)
    }
    result: dict[str, Any] = {
        "operationId": operation.id,
        "summary": operation.summary,
        "description": f"{operation.description} {needs}".strip(),
        "tags": [operation.tag],
        "security": security,
        "parameters": [
            *_parameters("path", record(in_path)),
            *_parameters("query", operation.query or record()),
        ],
        "responses": {f"{status:d}": responses[status] for status in sorted(responses)},
    }
    if operation.has_etag:
        result["parameters"] += _parameters("header", _IF_NONE_MATCH)
        result["responses"]["200"]["headers"] = {"ETag": _ETAG}
    if operation.body:
        result["requestBody"] = {
            "required": not operation.is_body_optional,
            "content": {operation.body_type: {"schema": operation.body}},
        }
    return result


def _parameters(place: str, fields: JsonSchema) -> Iterable[dict[str, Any]]:
    for name, schema in fields["properties"].items():
        plain = dict(schema)
        parameter = {"name": name, "in": place, "schema": plain}
        if description := plain.pop("description", None):
            parameter["description"] = description
        yield parameter | {"required": name in fields.get("required", ())}


def _response(reply: Reply) -> dict[str, Any]:
    content = {str(kind): {"schema": schema} for kind, schema in reply.content.items()}
    return {"description": reply.description} | (
        {"content": content} if content else {}
    )


def _refusal(status: int, reply: Reply | None) -> dict[str, Any]:
    reply = reply or Reply("")
    if plain := _WITHOUT_SERVER.get(HTTPStatus(status)):
        reply = Reply(
            f"{reply.description} As plain text: {plain}".strip(),
            {**reply.content, "text/plain": STRING},
        )
    return _response(reply)


def _with_references(value: Any, schemas: dict[str, JsonSchema]) -> Any:
    """Return a copy in which each named schema is a reference into `schemas`."""
    if isinstance(value, list):
        return [_with_references(item, schemas) for item in value]
    if not isinstance(value, dict):
        return value
    copy = {key: _with_references(item, schemas) for key, item in value.items()}
    if not isinstance(name := copy.get("title"), str):
        return copy
    if schemas.setdefault(name, copy) != copy:
        raise ValueError(f"two different schemas are named {name}")
    return {"$ref": f"#/components/schemas/{name}"}
