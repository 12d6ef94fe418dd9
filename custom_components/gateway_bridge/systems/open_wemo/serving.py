"""Serves the Open Wemo API from Home Assistant."""

import asyncio
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict
from datetime import tzinfo
from functools import partial
from http import HTTPStatus
import socket
from typing import Any

from yarl import URL

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_IGNORE,
    SOURCE_IMPORT,
    ConfigEntry,
)
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
import homeassistant.util.dt as dt_util

from ...const import (
    CONF_ENTITIES,
    CONF_EXCLUDE_ENTITIES,
    CONF_NETWORK_CALLER,
    CONF_SYSTEM,
    DOMAIN,
    WEMO,
)
from ...helpers.tasks import entry_spawn
from ...helpers.timers import OWNER_CHECK, timer_hooks
from ...model import Kind, OfflineError, SupportsTimers, Timer
from ...protocols.open_wemo.server import OpenWemoServer, carries
from ...protocols.open_wemo.server.access import (
    ALLOWED_NETWORKS,
    NETWORK_CALLER,
    SUBENTRY,
)
from ...protocols.open_wemo.server.ids import OpenWemoIds
from ...protocols.open_wemo.server.server import DIALECT
from ...protocols.serving import RequestError, confirm_caller
from ...protocols.wemo import discovery
from ...protocols.wemo.connection import identify
from ...protocols.wemo_common.plug import Plug
from ...serve.context import EntryServerContext
from ...serve.contract import Contract
from ...serve.runtime import async_get_served_api
from ...serve.withdrawals import async_forget_withdrawals, excluded_by_admin
from ..wemo.connection import plug_of
from ..wemo.timers import async_wemo_entry, async_wemo_keeper
from . import key_flow
from .dialect import async_take_over_dialect

_SWITCHING = {Platform.SWITCH, Platform.LIGHT, Platform.FAN}
_EXPOSED_KINDS = tuple(f"_{kind}" for kind in (Kind.ON_OFF, Kind.POWER, Kind.ENERGY))


class OpenWemoHooks:
    """Gives the served API access to the registries and to directly connected plugs."""

    def __init__(self, host: EntryServerContext) -> None:
        """Initialize the hooks of a served API."""
        self._context = host
        self._hass = host.hass
        self._registry = er.async_get(host.hass)
        self._adopting: asyncio.Task[str | None] | None = None
        self._lock = asyncio.Lock()
        self.created = host.entry.created_at
        host.journal.register("adopt", self._start_adopting)

    def zone(self) -> tzinfo:
        """Return Home Assistant's time zone."""
        return dt_util.get_default_time_zone()

    def own_names(self) -> Collection[str]:
        """Return the names of this machine, and those in Home Assistant's URLs."""
        config = self._hass.config
        names = {"homeassistant", socket.gethostname().lower()}
        urls = filter(None, (config.internal_url, config.external_url))
        return {
            "localhost",
            *names,
            *(f"{name}.local" for name in names),
            *(URL(url).host or "localhost" for url in urls),
        }

    def is_only_switch(self, device_id: str) -> bool:
        """Return whether an entity is its device's only main switching entity."""
        known = self._registry.async_get(self._context.home.entity_id(device_id))
        return known is not None and [known] == [
            other
            for other in er.async_entries_for_device(
                self._registry, known.device_id or ""
            )
            if other is known
            or (
                other.domain in _SWITCHING
                and not other.entity_category
                and not other.hidden_by
            )
        ]

    def keeper(self, device_id: str) -> tuple[SupportsTimers, str] | None:
        """Return the client and device id that hold an entity's timers, for a WeMo."""
        return async_wemo_keeper(self._hass, self._context.home.entity_id(device_id))

    def locate(self, device_id: str) -> Plug | None:
        """Return the plug behind an entity, if it is connected directly."""
        entry = async_wemo_entry(self._hass, self._context.home.entity_id(device_id))
        return (
            plug_of(entry.data) if entry and entry.data[CONF_SYSTEM] == WEMO else None
        )

    def watch(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Report each change of an entity's registration or of a config entry."""

        @callback
        def on_change(*_: object) -> None:
            listener()

        hass = self._hass
        stops = (
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_change),
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_change),
        )

        def stop_watching() -> None:
            for stop in stops:
                stop()

        return stop_watching

    async def scan(self, seconds: float) -> Sequence[Plug]:
        """Search the network for plugs."""
        return await discovery.scan(seconds)

    async def connect(self, host: str, port: int | None) -> str:
        """Connect and expose the plug at an address."""
        entity_id = await self._async_adopt(await identify(host, port), expose=True)
        self._context.async_apply_options()
        self._context.home.async_settle()
        await self._context.wait_until_ready()  # Wait until the device's id is saved.
        if (device := self._context.home.device_of(entity_id or "")) is None:
            raise OfflineError("the plug is disabled in Home Assistant")
        return device.id

    async def move(self, device_id: str, host: str, port: int | None) -> None:
        """Change a plug's address, if the same plug answers at the new one."""
        plug = self.locate(device_id)
        await self._async_adopt(
            await identify(host, port, plug.udn if plug else None), expose=False
        )

    async def _async_adopt(self, plug: Plug, *, expose: bool) -> str | None:
        async with self._lock:
            confirm_caller()
            if expose:
                self._refuse_excluded(plug)
            # Set up the entry first. It is slow, and the journal treats a change as
            # complete as soon as it is recorded.
            await self._async_set_up_entry(plug)
            await self._context.journal.async_make(
                "adopt", {"plug": asdict(plug), "expose": expose}
            )
            assert self._adopting is not None
            return await self._adopting

    def _entities_of(self, plug: Plug) -> list[str]:
        """Return the enabled switch and meters of a plug, if it is connected."""
        entries = self._hass.config_entries
        if (
            entry := entries.async_entry_for_domain_unique_id(DOMAIN, plug.udn)
        ) is None:
            return []
        return [
            row.entity_id
            for row in er.async_entries_for_config_entry(self._registry, entry.entry_id)
            if row.unique_id.endswith(_EXPOSED_KINDS) and not row.disabled
        ]

    def _refuse_excluded(self, plug: Plug) -> None:
        excluded = excluded_by_admin(self._hass, self._context.entry)
        if _switch_among(self._entities_of(plug)) in excluded:
            raise RequestError(
                HTTPStatus.FORBIDDEN,
                "An administrator has excluded this plug",
                reason="role_denied",
            )

    def _start_adopting(self, change: Mapping[str, Any]) -> None:
        self._adopting = self._context.run(
            self._async_connect_and_expose(plug_of(change["plug"]), change["expose"])
        )

    async def _async_set_up_entry(self, plug: Plug) -> ConfigEntry | None:
        """Add or update the plug's entry."""
        entries = self._hass.config_entries
        entry = entries.async_entry_for_domain_unique_id(DOMAIN, plug.udn)
        if entry and entry.source != SOURCE_IGNORE:
            changed = entries.async_update_entry(entry, data=entry.data | asdict(plug))
            if changed and not entry.disabled_by:
                await entries.async_reload(entry.entry_id)
            return entry
        if entry:
            await entries.async_remove(entry.entry_id)
        await entries.flow.async_init(
            DOMAIN, context={"source": SOURCE_IMPORT}, data=asdict(plug)
        )
        return entries.async_entry_for_domain_unique_id(DOMAIN, plug.udn)

    async def _async_connect_and_expose(self, plug: Plug, expose: bool) -> str | None:
        """Connect a plug, and expose it if asked. Return its switch or light."""
        await self._async_set_up_entry(plug)
        entities = self._entities_of(plug)
        excluded = excluded_by_admin(self._hass, self._context.entry)
        wanted = [entity_id for entity_id in entities if entity_id not in excluded]
        if expose and wanted:
            options = dict(self._context.options)
            options[CONF_ENTITIES] = list(
                dict.fromkeys((*options.get(CONF_ENTITIES, ()), *wanted))
            )
            options[CONF_EXCLUDE_ENTITIES] = [
                entity_id
                for entity_id in options.get(CONF_EXCLUDE_ENTITIES, ())
                if entity_id not in wanted
            ]
            self._hass.config_entries.async_update_entry(
                self._context.entry, options=options
            )
            async_forget_withdrawals(self._hass, self._context.entry, wanted)
        return _switch_among(entities)


def _switch_among(entity_ids: list[str]) -> str | None:
    return next((name for name in entity_ids if not name.startswith("sensor.")), None)


@callback
def async_served_keeper(
    hass: HomeAssistant, entity_id: str
) -> tuple[SupportsTimers, str] | None:
    """Return the timer store and device id of an entity that is served as a plug."""
    if (api := async_get_served_api(hass, OpenWemoServer)) is None:
        return None
    device = api.context.home.device_of(entity_id)
    if device is None or not device.capability(Kind.ON_OFF):
        return None
    return api.server.timers, device.id


@callback
def async_owner_name(hass: HomeAssistant, owner: str | None) -> str | None:
    """Return the name of the caller that owns a timer, unless it has been revoked."""
    api = async_get_served_api(hass, OpenWemoServer)
    caller = api.server.callers.get(owner) if api and owner else None
    return caller.name if caller else None


@callback
def _owner_may_act(
    hass: HomeAssistant, entry_id: str, device_id: str, on: bool, timer: Timer
) -> bool:
    """Return whether the caller that made a connected WeMo's timer may switch it now."""
    api = async_get_served_api(hass, OpenWemoServer)
    if api is None or (owner := api.server.callers.get(timer.owner or "")) is None:
        return False
    for served_id in owner.entities.devices:
        entity_id = owner.entities.entity_id(served_id)
        entry = async_wemo_entry(hass, entity_id)
        if entry and entry.entry_id == entry_id and owner.may_command(served_id):
            store = async_wemo_keeper(hass, entity_id)
            if store and store[1] == device_id:
                return True
    return False


@callback
def _store_network_caller(
    hass: HomeAssistant, entry: ConfigEntry, caller: Mapping[str, Any] | None
) -> None:
    """Store the caller that needs no key. Revoking it clears the allowed networks."""
    if caller is None:
        options = {**entry.options, ALLOWED_NETWORKS: []}
        hass.config_entries.async_update_entry(entry, options=options)
    else:
        data = entry.data | {CONF_NETWORK_CALLER: dict(caller)}
        hass.config_entries.async_update_entry(entry, data=data)


def _create_server(context: EntryServerContext) -> OpenWemoServer:
    hass = context.hass
    entry = context.entry
    check: Callable[[str, str, bool, Timer], bool] = partial(_owner_may_act, hass)
    hass.data[OWNER_CHECK] = check
    context.callers.kept_elsewhere[NETWORK_CALLER] = partial(
        _store_network_caller, hass, entry
    )
    return OpenWemoServer(
        context,
        OpenWemoHooks(context),
        spawn=entry_spawn(hass, entry),
        timer_hooks=timer_hooks(hass, entry.entry_id),
        network_caller=lambda: entry.data.get(CONF_NETWORK_CALLER, {}),
    )


CONTRACT = Contract(
    title="Open Wemo API",
    create=_create_server,
    carries=carries,
    domains=(
        "switch",
        "input_boolean",
        "light",
        "fan",
        "valve",
        "humidifier",
        "siren",
        "sensor",
    ),
    platforms=(Platform.CALENDAR, Platform.SENSOR),
    id_rules=OpenWemoIds(),
    after_import=async_take_over_dialect,
    list_paths=("/api/devices",),
    first_call="/api/health",
    fields=key_flow.FIELDS,
    advanced=(DIALECT,),
    clean=key_flow.clean,
    subentries={SUBENTRY: key_flow.KeyFlow},
)
