"""Validators for the fields of several actions."""

from typing import Any

import voluptuous as vol

from homeassistant.helpers import config_validation as cv

from ..protocols.common.jsonio import as_id

TEXT = vol.All(cv.string, vol.Strip, vol.Length(min=1))
"""A field that is often pasted, with white space around it."""


def whole_id(value: Any) -> int:
    """Accept an id, also as a template or a number selector gives it."""
    number = as_id(cv.string(value).removesuffix(".0"))
    if number is None:
        raise vol.Invalid("expected an id, which is a whole number")
    return number
