"""Parsing and validating a request body, which is JSON or a form."""

from collections.abc import Mapping
from http import HTTPStatus
from json import detect_encoding
from typing import Any
from urllib.parse import parse_qsl

import voluptuous as vol

from ...common.schema import Validator
from ...serving import ApiRequest, RequestError
from .errors import FieldErrors

FORM = "application/x-www-form-urlencoded"
_MAX_FORM_FIELDS = 100
_BOOLEANS = {
    "true": True,
    "1": True,
    "on": True,
    "false": False,
    "0": False,
    "off": False,
}


async def read_body(call: ApiRequest) -> Any:
    """Return the parsed body.

    JSON is also accepted without a content type, or labelled as a form as curl does.
    """
    header = call.request.headers.get("Content-Type", "")
    kind = header.partition(";")[0].strip().lower()
    if kind not in {"", FORM, "application/json"}:
        raise RequestError(
            HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
            f"Unsupported media type {kind!a} in request.",
        )
    body = await call.body()
    if kind != FORM:
        return call.decode(body)
    try:
        text = body.decode(detect_encoding(body)).strip()
        if not text or text.startswith(("{", "[")):
            return call.decode(body)
        # Parse strictly. Otherwise JSON that a shell has mangled would pass as an empty
        # form, and the request would succeed without changing anything.
        return dict(
            parse_qsl(
                text.strip("&"),
                keep_blank_values=True,
                strict_parsing=True,
                errors="strict",
                max_num_fields=_MAX_FORM_FIELDS,
            )
        )
    except ValueError:
        raise call.malformed("the body is neither JSON nor a form") from None


class FormBoolean:
    """Accepts a JSON boolean, or one of the strings that a form sends for it."""

    json_schema = {"type": "boolean"}

    def __call__(self, value: Any) -> bool:
        """Return the boolean, or raise `vol.Invalid`."""
        found = _BOOLEANS.get(str(value).lower())
        if found is None:
            raise vol.Invalid("true or false")
        return found


flag = FormBoolean()


def clean(
    body: Any, rules: Mapping[str, Validator[Any]], required: tuple[str, ...] = ()
) -> dict[str, Any]:
    """Validate and return the fields that have a rule, and ignore the others.

    Raise FieldErrors with a message for every missing or invalid field.
    """
    if not isinstance(body, dict):
        raise FieldErrors.of_body("Must be an object.")
    missing = (name for name in required if name not in body)
    errors = {name: ["This field is required."] for name in missing}
    result = {}
    for name in rules.keys() & body.keys():
        try:
            result[name] = rules[name](body[name])
        except vol.Invalid as err:
            errors[name] = [f"Must be {err.msg}."]
    if errors:
        raise FieldErrors(errors)
    return result
