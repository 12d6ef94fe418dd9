"""JSON Schemas for the OpenAPI documents: from validators, and written by hand."""

from collections.abc import Mapping
from inspect import isfunction
from typing import Any

import probatio
import voluptuous as vol

from ..common import schema
from ..common.jsonio import as_id

type JsonSchema = dict[str, Any]

BOOLEAN: JsonSchema = {"type": "boolean"}
INTEGER: JsonSchema = {"type": "integer"}
NUMBER: JsonSchema = {"type": "number"}
OBJECT: JsonSchema = {"type": "object"}
STRING: JsonSchema = {"type": "string"}
TIME: JsonSchema = {"type": "string", "format": "date-time"}
URL: JsonSchema = {"type": "string", "format": "uri"}


def accepted_by(validator: Any, /, **fields: JsonSchema | str) -> JsonSchema:
    """Return the schema of the values that a validator accepts.

    A keyword adds a description, or more of a schema, to one of an object's fields.
    """
    result = probatio.to_openapi(
        validator, custom_serializer=_convert, openapi_version="3.1.0"
    )
    for name, more in fields.items():
        result["properties"][name] |= (
            {"description": more} if isinstance(more, str) else more
        )
    return result


def _convert(validator: Any) -> Any:
    """Convert the validators that probatio cannot read, or reads wrongly."""
    if own := getattr(validator, "json_schema", None):
        return dict(own)
    if validator is dict:
        return dict(OBJECT)
    if validator is schema.array:
        return array({})  # Generators need `items`.
    if isinstance(validator, vol.All):
        first, *rest = validator.validators
        if first is schema.array:
            return accepted_by(vol.All(*rest))
        if rest and "enum" in (last := accepted_by(rest[-1])):
            return last  # The earlier rules only tidy the spelling of a choice.
    if validator is as_id:
        return dict(INTEGER)
    if isfunction(validator):
        return {}  # Its type hint says what it gets from the rule before it.
    if isinstance(validator, schema.AbsoluteUrl):
        schemes = " or ".join(validator.schemes)
        return described(URL, f"An absolute URL that starts with {schemes}.")
    if isinstance(validator, vol.Match):
        # Python matches from the start, and JSON Schema searches. It has no \Z.
        pattern = str(validator.pattern.pattern).removeprefix("^").replace(r"\Z", "$")
        return STRING | {"pattern": f"^{pattern}"}
    return probatio.UNSUPPORTED


def record(
    required: Mapping[str, JsonSchema] | None = None,
    optional: Mapping[str, JsonSchema] | None = None,
) -> JsonSchema:
    """Return the schema of an object that has these fields, and may have others."""
    result = OBJECT | {"properties": {**(required or {}), **(optional or {})}}
    return result | {"required": list(required)} if required else result


def array(item: JsonSchema) -> JsonSchema:
    """Return the schema of an array."""
    return {"type": "array", "items": item}


def choice(*values: Any) -> JsonSchema:
    """Return the schema of a few fixed values."""
    return accepted_by(vol.In(values))


def either(*schemas: JsonSchema) -> JsonSchema:
    """Return the schema of a value that fits at least one of several."""
    return {"anyOf": list(schemas)}


def nullable(simple: JsonSchema) -> JsonSchema:
    """Return a schema of one type that also allows null."""
    return simple | {"type": [simple["type"], "null"]}


def described(plain: JsonSchema, description: str) -> JsonSchema:
    """Return a schema with a description."""
    return plain | {"description": description}


def named(name: str, plain: JsonSchema) -> JsonSchema:
    """Return a schema that the document lists once, and generators make a class of."""
    return {"title": name} | plain
