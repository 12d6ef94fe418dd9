"""Model errors as Home Assistant's translated ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .model import GatewayError, InvalidValueError, NotFoundError, UnsupportedError

_CALLERS_FAULT = (InvalidValueError, NotFoundError, UnsupportedError)


def translated[E: HomeAssistantError](kind: type[E], error: GatewayError) -> E:
    """Return an error of Home Assistant's that says what the model error says."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.code,
        translation_placeholders={"detail": str(error)},
    )


@contextmanager
def translate_errors() -> Iterator[None]:
    """Raise a model error from the block as the failure of an action."""
    try:
        yield
    except _CALLERS_FAULT as err:
        raise translated(ServiceValidationError, err) from err
    except GatewayError as err:
        raise translated(HomeAssistantError, err) from err
