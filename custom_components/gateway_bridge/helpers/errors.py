"""Converting model errors to Home Assistant's translated exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.core import async_get_hass_or_none
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from ..const import DOMAIN
from ..model import (
    GatewayError,
    InvalidValueError,
    NotFoundError,
    Phrase,
    UnsupportedError,
    one_line,
)
from .phrases import async_translate

_VALIDATION_ERRORS = (InvalidValueError, NotFoundError, UnsupportedError)
_UNNAMED = Phrase("The gateway")


def in_language(text: str) -> str:
    """Translate a phrase for an error, where there is no `hass` at hand."""
    hass = async_get_hass_or_none()
    return async_translate(hass, text) if hass else str(text)


def error_detail(error: GatewayError) -> str:
    """Return an error's message, in Home Assistant's language if it is a phrase."""
    return one_line(in_language(error.detail))


def translated[E: HomeAssistantError](
    kind: type[E], error: GatewayError, name: str = _UNNAMED
) -> E:
    """Return a translated Home Assistant exception for a model error.

    `name` is what the user calls the device or the gateway that failed.
    """
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.code,
        translation_placeholders={
            "name": in_language(name),
            "detail": error_detail(error),
        },
    )


@contextmanager
def translate_errors(name: str = _UNNAMED) -> Iterator[None]:
    """Re-raise model errors as translated errors of an action on the device `name`."""
    try:
        yield
    except _VALIDATION_ERRORS as err:
        raise translated(ServiceValidationError, err, name) from err
    except GatewayError as err:
        raise translated(HomeAssistantError, err, name) from err
