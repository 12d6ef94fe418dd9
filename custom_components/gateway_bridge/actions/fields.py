"""Validators for the fields of several actions."""

from typing import Any

import voluptuous as vol

from homeassistant.helpers import config_validation as cv

from ..protocols.common.jsonio import as_id

TEXT = vol.All(cv.string, vol.Strip, vol.Length(min=1))
"""Text that is not empty. Surrounding white space, common when pasting, is removed."""


def whole_id(value: Any) -> int:
    """Accept a whole number as an id, including the "3.0" of a template or selector."""
    number = as_id(cv.string(value).removesuffix(".0"))
    if number is None:
        raise vol.Invalid("expected an id, which is a whole number")
    return number
