"""Sets up the direct connection to a WeMo plug."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import CoreState, Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
import homeassistant.util.dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN
from ...helpers.storage import EntryStorage
from ...helpers.tasks import entry_spawn
from ...helpers.timers import plug_timer_hooks
from ...protocols.wemo.appliance_client import ApplianceClient
from ...protocols.wemo.client import BaseWemoClient, WemoClient
from ...protocols.wemo.events import EventListener
from ...protocols.wemo.profiles import profile_of
from ...protocols.wemo_common.plug import Plug

PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CALENDAR,
    Platform.EVENT,
    Platform.HUMIDIFIER,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
)
PATIENCE = 2.0
"""Seconds that a new or reloaded entry waits for its plug, except at startup."""

_CORE_DOMAIN = "wemo"
_EVENTS: HassKey[EventListener] = HassKey(f"{DOMAIN}_wemo_events")


def plug_of(data: Mapping[str, Any]) -> Plug:
    """Return the plug that an entry's data describes."""
    names = {field.name for field in fields(Plug)}
    return Plug(**{name: value for name, value in data.items() if name in names})


@callback
def async_core_has(hass: HomeAssistant, plug: Plug) -> bool:
    """Return whether Home Assistant's own WeMo integration also has a plug."""
    registry = dr.async_get(hass)
    return any(
        registry.async_get_device_by_identifier(
            (_CORE_DOMAIN, plug.serial), entry.entry_id
        )
        for entry in hass.config_entries.async_entries(
            _CORE_DOMAIN, include_ignore=False, include_disabled=False
        )
    )


async def async_create_direct(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> BaseWemoClient:
    """Return the client of a directly connected WeMo."""

    @callback
    def on_move(plug: Plug) -> None:
        # A reconfiguration may just have given the entry another host.
        if plug.host == entry.data["host"]:
            hass.config_entries.async_update_entry(
                entry, data=entry.data | asdict(plug)
            )

    plug = plug_of(entry.data)
    events = hass.data.setdefault(_EVENTS, EventListener())
    client: BaseWemoClient
    if appliance := profile_of(plug).appliance:
        client = ApplianceClient(
            plug,
            appliance,
            events,
            dt_util.get_default_time_zone,
            on_move=on_move,
            spawn=entry_spawn(hass, entry),
        )
    else:
        client = WemoClient(
            plug,
            storage,
            events,
            dt_util.get_default_time_zone,
            on_move=on_move,
            metered_elsewhere=async_core_has(hass, plug),
            spawn=entry_spawn(hass, entry),
            timer_hooks=plug_timer_hooks(hass, entry),
            wants_long_press=lambda: _async_wants_long_press(hass, entry),
        )
        _async_relay_long_presses(hass, entry, client)
    await client.start(PATIENCE if hass.state is CoreState.running else 0)
    return client


@callback
def _async_wants_long_press(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Return whether the event entity is enabled, and core leaves long presses to us.

    Core's integration announces the same virtual plug and edits the same rule.
    """
    return not hass.config_entries.async_has_entries(
        _CORE_DOMAIN, include_ignore=False, include_disabled=False
    ) and any(
        entity.domain == Platform.EVENT and not entity.disabled
        for entity in er.async_entries_for_config_entry(
            er.async_get(hass), entry.entry_id
        )
    )


@callback
def _async_relay_long_presses(
    hass: HomeAssistant, entry: ConfigEntry, client: WemoClient
) -> None:
    """Report the long presses that core's integration receives from a switch."""

    @callback
    def relay(event: Event) -> None:
        is_ours = event.data.get("unique_id") == client.plug.serial
        if is_ours and event.data.get("type") == "LongPress":
            client.report_long_press()

    entry.async_on_unload(hass.bus.async_listen("wemo_subscription_event", relay))
