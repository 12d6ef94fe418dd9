"""Reading a served OpenAPI document, and checking messages against it."""

import re

from jsonschema import Draft202012Validator

PATH = "/openapi.json"


class Document:
    """An OpenAPI document, as a caller gets it."""

    def __init__(self, content):
        self.content = content
        self.operations = {
            (method.upper(), path): operation
            for path, methods in self._resolved(content["paths"]).items()
            for method, operation in methods.items()
        }

    @classmethod
    async def fetch(cls, api):
        reply = await api.send("GET", PATH, secret=None)
        assert (reply.status, reply.json["openapi"]) == (200, "3.1.0")
        return cls(reply.json)

    def _resolved(self, value):
        if isinstance(value, list):
            return list(map(self._resolved, value))
        if not isinstance(value, dict):
            return value
        if reference := value.get("$ref"):
            *_, section, name = reference.split("/")
            return self._resolved(self.content["components"][section][name])
        return {key: self._resolved(item) for key, item in value.items()}

    def operation(self, method, path):
        """Return a request's operation. A fixed path comes before a template."""
        path = path.partition("?")[0].rstrip("/")
        for own, template in sorted(self.operations, key=lambda key: key[1].count("{")):
            pattern = re.sub(r"{\w+}", "[^/]+", template.rstrip("/"))
            if own == method and re.fullmatch(pattern, path):
                return self.operations[own, template]
        raise AssertionError(f"{method} {path} is not in the document")

    def body_schema(self, request):
        """Return the schema of a request's JSON body, or None."""
        content = self.operation(*request[:2]).get("requestBody", {}).get("content", {})
        return content.get("application/json", {}).get("schema")

    def check_reply(self, request, reply):
        """Assert that the document has a reply's status, media type and every field."""
        responses = self.operation(*request[:2])["responses"]
        assert str(reply.status) in responses, (request, reply)
        content = responses[str(reply.status)].get("content")
        if content is None:
            assert not reply.text, (request, reply)
            return
        media_type = reply.headers["Content-Type"].partition(";")[0]
        assert media_type in content, (request, reply)
        if media_type == "application/json":
            check(content[media_type]["schema"], reply.json)


def _closed(schema):
    """Return a schema in which an object that lists fields may have no others."""
    if isinstance(schema, list):
        return list(map(_closed, schema))
    if not isinstance(schema, dict):
        return schema
    closed = {key: _closed(item) for key, item in schema.items()}
    is_record = "properties" in schema and "additionalProperties" not in schema
    return closed | {"additionalProperties": False} if is_record else closed


def check(schema, value):
    """Raise unless a value fits a schema, and has only the fields that it lists."""
    formats = Draft202012Validator.FORMAT_CHECKER
    Draft202012Validator(_closed(schema), format_checker=formats).validate(value)


def fits(schema, value):
    """Return whether a value fits a schema."""
    return Draft202012Validator(schema).is_valid(value)
