"""Converting model errors to Home Assistant's translated exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from ..const import DOMAIN
from ..model import GatewayError, InvalidValueError, NotFoundError, UnsupportedError

_VALIDATION_ERRORS = (InvalidValueError, NotFoundError, UnsupportedError)
_UNNAMED = "The gateway"


def translated[E: HomeAssistantError](
    kind: type[E], error: GatewayError, name: str = _UNNAMED
) -> E:
    """Return a translated Home Assistant exception for a model error.

    `name` is what the user calls the device or the gateway that failed.
    """
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.code,
        translation_placeholders={"name": name, "detail": str(error)},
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
