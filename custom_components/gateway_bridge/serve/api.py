"""A served entry: one server, its mounts, and its own entities."""

from datetime import timedelta
from typing import Any, override

from aiohttp import web

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady

from .. import issues
from ..const import CONF_CONTRACT, DOMAIN
from ..model import (
    HUB_ID,
    READ_ONLY,
    WRITABLE,
    Category,
    Change,
    Client,
    Device,
    Key,
    Kind,
    Pressed,
    Removed,
    Values,
)
from ..protocols.serving import Server
from ..storage import EntryStorage
from .contracts import CONTRACTS
from .history import History
from .host import EntryHost
from .installation import async_installation
from .port import async_open_port, binding


class Site(Client):
    """Runs a server. To the platforms it is a gateway.

    Its hub counts requests, and its other devices are those that callers brought.
    """

    poll_interval = timedelta(minutes=1)
    complete = True

    def __init__(self, host: EntryHost, server: Server) -> None:
        """Hold a server that is not listening yet."""
        super().__init__()
        self.host = host
        self.server = server
        self.history = host.history
        self._fixed = _fixed_options(host.entry)
        self._runner: web.AppRunner | None = None
        server.on_controls = self._show_hub
        if guests := server.guests:
            self._devices.update(guests.devices)
            guests.subscribe(self._on_guest)

    async def async_open(self) -> None:
        """Start answering. Raises OSError if the own port cannot be had."""
        hass, entry = self.host.hass, self.host.entry
        await self.history.async_load()
        port, address = binding(entry.options)
        if port:
            self._runner = await async_open_port(
                hass, self.server.dispatch, port, address
            )
        self.host.async_start()
        entry.async_create_background_task(hass, self._async_run(), entry.title)
        entry.async_on_unload(entry.add_update_listener(self._async_on_update))

    @override
    async def close(self) -> None:
        self.server.stop()
        await self.server.close()
        if runner := self._runner:
            self._runner = None
            await runner.cleanup()
        await self.host.async_close()

    @override
    async def refresh(self) -> None:
        self._show_hub()

    async def delete(self, device_id: str) -> bool:
        """Forget a device that a caller brought. Tell whether it is one."""
        guests = self.server.guests
        if guests is None or device_id not in guests.devices:
            return False
        await guests.delete(device_id)
        return True

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        if device_id != HUB_ID and self.server.guests:
            await self.server.guests.set(device_id, values)
        else:
            await self.server.set_controls(values)
            self._show_hub()

    @override
    def diagnostics(self) -> dict[str, Any]:
        home = self.host.home
        private = {"address", "username"}
        return {
            **self.server.diagnostics(),
            "exposed": {it: home.entity_id(it) for it in home.devices},
            "requests": [
                {name: value for name, value in row.items() if name not in private}
                for row in self.history.rows(50)
            ],
        }

    def _on_guest(self, change: Change) -> None:
        match change:
            case Removed():
                self._drop(change.device.id)
            case Pressed():
                self._emit(change)
            case _:
                self._put(change.device)

    def _show_hub(self) -> None:
        counts = {
            Key(Kind.REQUESTS): self.history.requests,
            Key(Kind.DENIALS): self.history.denials,
        }
        controls = self.server.controls()
        self._put(
            Device(
                id=HUB_ID,
                name=self.host.entry.title,
                category=Category.HUB,
                capabilities=dict.fromkeys(counts, READ_ONLY)
                | dict.fromkeys(controls, WRITABLE),
                state={**counts, **controls},
                manufacturer="Gateway Bridge",
            )
        )

    async def _async_run(self) -> None:
        await self.host.async_wait_for_start()
        await self.server.run()

    async def _async_on_update(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Apply options in place, so that callers stay connected. A port cannot be."""
        self.server.review()
        if _fixed_options(entry) != self._fixed:
            self._fixed = _fixed_options(entry)
            hass.config_entries.async_schedule_reload(entry.entry_id)
        else:
            self.host.async_apply_options()


def _fixed_options(entry: ConfigEntry) -> tuple[object, ...]:
    names = CONTRACTS[entry.data[CONF_CONTRACT]].reload_on
    # An option that is off is the same as one that was never set.
    return *binding(entry.options), *(entry.options.get(it) or None for it in names)


def platforms(entry: ConfigEntry) -> tuple[Platform, ...]:
    """Return the platforms of a served entry."""
    return CONTRACTS[entry.data[CONF_CONTRACT]].platforms


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> Site:
    """Start serving an entry's contract."""
    contract = CONTRACTS[entry.data[CONF_CONTRACT]]
    installation = await async_installation(hass)
    host = EntryHost(hass, entry, storage, installation, contract)
    site = Site(host, contract.create(host))
    try:
        await site.async_open()
    except OSError as err:
        await site.close()
        port = str(binding(entry.options)[0])
        issues.async_raise(hass, entry, issues.PORT_IN_USE, port)
        raise ConfigEntryNotReady(
            translation_domain=DOMAIN,
            translation_key=issues.PORT_IN_USE,
            translation_placeholders={"detail": port},
        ) from err
    return site


async def async_remove(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete a served entry's history."""
    await History(hass, entry).async_remove()
