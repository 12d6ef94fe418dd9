"""What the timer actions and the panel both do with an entity's timers."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_SUPPORTED_COLOR_MODES,
    brightness_supported,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..helpers.errors import translate_errors
from ..model import InvalidValueError, Phrase, SupportsTimers, Timer
from ..model.features import SupportsPlugRules
from ..systems.open_wemo.serving import async_served_keeper
from ..systems.wemo.timers import async_wemo_keeper, async_wrapped_keeper
from .timer_fields import imported_timer, invalid_item

type Keeper = tuple[SupportsTimers, str]
"""The store of an entity's timers, and the entity's device id in that store."""

_LOCKS: HassKey[defaultdict[str, asyncio.Lock]] = HassKey(f"{DOMAIN}_timer_locks")


@callback
def async_entity_name(hass: HomeAssistant, entity_id: str) -> str:
    """Return an entity's name, or its id if it has no state."""
    state = hass.states.get(entity_id)
    return state.name if state else entity_id


@callback
def async_keeper(hass: HomeAssistant, entity_id: str) -> Keeper | None:
    """Return where an entity's timers are, or raise if its plug is not connected."""
    with translate_errors(async_entity_name(hass, entity_id)):
        return (
            async_wemo_keeper(hass, entity_id)
            or async_served_keeper(hass, entity_id)
            or async_wrapped_keeper(hass, entity_id)
        )


@callback
def async_check_brightness(
    hass: HomeAssistant, entity_id: str, level: int | None
) -> None:
    """Raise if a timer has a brightness, and the entity cannot be dimmed."""
    state = hass.states.get(entity_id)
    modes = state.attributes.get(ATTR_SUPPORTED_COLOR_MODES) if state else None
    if level is not None and not brightness_supported(modes):
        name = async_entity_name(hass, entity_id)
        raise InvalidValueError(
            "brightness", Phrase("left out, as {name} cannot be dimmed", name=name)
        )


@callback
def async_checked_items(
    hass: HomeAssistant,
    items: Sequence[Any],
    targets: Mapping[str, Keeper],
    invalid: Callable[[int, Any, Exception], Exception] = invalid_item,
) -> list[Timer]:
    """Return the timers for exported items, or raise if one does not fit a target."""
    for_plug = any(
        isinstance(store, SupportsPlugRules) for store, _ in targets.values()
    )
    timers: list[Timer] = []
    for number, item in enumerate(items, 1):
        try:
            timers.append(imported_timer(item, for_plug=for_plug))
            for entity_id in targets:
                async_check_brightness(hass, entity_id, timers[-1].brightness)
        except (vol.Invalid, InvalidValueError) as err:
            raise invalid(number, item, err) from err
    return timers


async def adopt(store: SupportsTimers, device_id: str) -> tuple[Timer, ...]:
    """Have Home Assistant also run a plug's own timers. Return those it added."""
    if not isinstance(store, SupportsPlugRules):
        return ()  # Home Assistant already runs a served entity's timers.
    return await store.adopt_timers(device_id)


@asynccontextmanager
async def one_at_a_time(
    hass: HomeAssistant, keepers: Iterable[Keeper]
) -> AsyncIterator[None]:
    """Run a block that reads some devices' timers and then changes them.

    Otherwise two imports at once would each find the timers missing.
    """
    locks = hass.data.setdefault(_LOCKS, defaultdict(asyncio.Lock))
    async with AsyncExitStack() as held:
        for device_id in sorted({device_id for _, device_id in keepers}):
            await held.enter_async_context(locks[device_id])
        yield
