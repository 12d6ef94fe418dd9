"""Model errors as Home Assistant's translated ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from ..const import DOMAIN
from ..model import GatewayError, InvalidValueError, NotFoundError, UnsupportedError

_CALLERS_FAULT = (InvalidValueError, NotFoundError, UnsupportedError)
_UNNAMED = "The gateway"


def translated[E: HomeAssistantError](
    kind: type[E], error: GatewayError, name: str = _UNNAMED
) -> E:
    """Return an error of Home Assistant's that says what the model error says.

    `name` is what the user calls the device or the gateway that failed.
    """
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.code,
        translation_placeholders={"name": name, "detail": str(error)},
    )


@contextmanager
def translate_errors(name: str = _UNNAMED) -> Iterator[None]:
    """Raise a model error from the block as the failure of an action on `name`."""
    try:
        yield
    except _CALLERS_FAULT as err:
        raise translated(ServiceValidationError, err, name) from err
    except GatewayError as err:
        raise translated(HomeAssistantError, err, name) from err
