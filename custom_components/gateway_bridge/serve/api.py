"""A served entry: one server, its mounts, and its own entities."""

from datetime import timedelta
from typing import Any, override

from aiohttp import web

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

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
from .context import EntryServerContext
from .port import async_open_port, binding


class ServedApi(Client):
    """Runs a server. To the platforms it is a gateway.

    Its hub counts requests, and its other devices are those that callers brought.
    """

    poll_interval = timedelta(minutes=1)
    complete = True

    def __init__(
        self, host: EntryServerContext, server: Server, reload_on: tuple[str, ...] = ()
    ) -> None:
        """Hold a server that is not listening yet."""
        super().__init__()
        self.host = host
        self.server = server
        self.history = host.history
        self._reload_on = reload_on
        self._fixed = self._fixed_options()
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
        if self._fixed_options() != self._fixed:
            self._fixed = self._fixed_options()
            hass.config_entries.async_schedule_reload(entry.entry_id)
        else:
            self.host.async_apply_options()

    def _fixed_options(self) -> tuple[object, ...]:
        options = self.host.entry.options
        # An option that is off is the same as one that was never set.
        return *binding(options), *(
            options.get(name) or None for name in self._reload_on
        )
