"""Adding a timer's name to the error of a timer action."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError

from ..model import Device, Phrase
from .errors import in_language


def timer_name(device: Device | None, timer_id: object) -> str | None:
    """Return the name of a device's timer, if it is known."""
    timers = (device.timers if device else None) or ()
    return next(
        (timer.name for timer in timers if str(timer.id) == str(timer_id)), None
    )


@contextmanager
def naming_timer(name: str | None) -> Iterator[None]:
    """Append a timer's name to the device name in a translated error from the block."""
    try:
        yield
    except HomeAssistantError as err:
        placeholders = err.translation_placeholders or {}
        if name and "name" in placeholders and placeholders.get("detail") != name:
            placeholders["name"] = in_language(
                Phrase(
                    '{device} (timer "{timer}")',
                    device=placeholders["name"],
                    timer=name,
                )
            )
        raise
