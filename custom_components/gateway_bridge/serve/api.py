"""A running served API: its server, its own port and its request history."""

from datetime import datetime
from typing import Any

from aiohttp import web

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_SSL
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.event import async_track_point_in_utc_time

from ..helpers.tasks import entry_spawn
from ..protocols.serving import Server
from ..protocols.serving.callers import name_of
from .context import EntryServerContext
from .port import async_open_port, binding
from .tls import tls_context


class ServedApi[S: Server]:
    """Starts and stops the server of one entry, and applies the entry's options."""

    def __init__(
        self, context: EntryServerContext, server: S, reload_on: tuple[str, ...] = ()
    ) -> None:
        """Hold a server that is not listening yet."""
        self.context = context
        self.server = server
        server.budgets = context.budgets
        self.history = context.history
        self._reload_on = reload_on
        self._started_with = self._options_needing_reload()
        self._runner: web.BaseRunner | None = None
        self._names: dict[str, str] = {}
        self._cancel_expiry: CALLBACK_TYPE | None = None

    async def async_open(self) -> None:
        """Start answering requests. Raises OSError if the own port cannot be opened."""
        hass = self.context.hass
        entry = self.context.entry
        await self.history.async_load()
        port, address = binding(entry.options)
        if port:
            self._runner = await async_open_port(
                hass,
                self.server.dispatch,
                port,
                address,
                tls_context(hass, entry.options),
            )
        self.context.async_start()
        self.async_review()
        entry_spawn(hass, entry)(self._async_run(), "server")
        entry.async_on_unload(entry.add_update_listener(self._async_on_update))

    async def async_close(self) -> None:
        """Stop answering requests, close the own port and save the history."""
        self.server.stop()
        self._schedule_review(None)
        await self.server.close()
        if runner := self._runner:
            self._runner = None
            await runner.cleanup()
        await self.context.async_close()

    @callback
    def async_review(self, _: datetime | None = None) -> None:
        """Apply the callers' present rights to their views, sessions and streams."""
        self.context.callers.async_follow_titles()
        self.server.review_callers()
        names = {key: name_of(row) for key, row in self.server.callers.rows().items()}
        for caller_id, name in names.items():
            if self._names.get(caller_id, name) != name:
                self.history.rename(caller_id, name)
        self._names = names
        self.server.review()
        self._schedule_review(self.server.callers.next_expiry())

    def _schedule_review(self, moment: datetime | None) -> None:
        if self._cancel_expiry:
            self._cancel_expiry()
            self._cancel_expiry = None
        if moment:
            self._cancel_expiry = async_track_point_in_utc_time(
                self.context.hass, self.async_review, moment
            )

    def diagnostics(self) -> dict[str, Any]:
        """Return what a bug report needs, without callers' names and addresses."""
        exposed = self.context.exposed
        private = {"address", "username", "values"}
        return {
            **self.server.diagnostics(),
            "exposed": {
                device_id: exposed.entity_id(device_id) for device_id in exposed.devices
            },
            "requests": [
                {name: value for name, value in row.items() if name not in private}
                for row in self.history.rows(50)
            ],
        }

    async def _async_run(self) -> None:
        await self.context.async_wait_for_start()
        await self.server.run()

    async def _async_on_update(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Apply options without a reload, so that callers stay connected.

        Reload only if an option of the own port or one in `reload_on` changed.
        """
        self.async_review()
        if self._options_needing_reload() != self._started_with:
            self._started_with = self._options_needing_reload()
            hass.config_entries.async_schedule_reload(entry.entry_id)
        else:
            self.context.async_apply_options()

    def _options_needing_reload(self) -> tuple[object, ...]:
        options = self.context.entry.options
        # An option that is off is the same as one that was never set.
        return *binding(options), *(
            options.get(name) or None for name in (CONF_SSL, *self._reload_on)
        )
