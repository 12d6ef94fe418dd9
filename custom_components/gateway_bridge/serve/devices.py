"""The devices of a served API that become entities in Home Assistant."""

from datetime import timedelta
from typing import Any, TypeGuard, override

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
from .api import ServedApi
from .context import EntryServerContext


class ServedDevices(Client):
    """Gives the platforms a hub that counts requests, and the external devices."""

    poll_interval = timedelta(minutes=1)
    complete = True

    def __init__(
        self, host: EntryServerContext, server: Server, reload_on: tuple[str, ...] = ()
    ) -> None:
        """Follow the devices of a server that is not listening yet."""
        super().__init__()
        self.api = ServedApi(host, server, reload_on)
        self.host = host
        self.server = server
        self.history = host.history
        server.on_controls = self._update_hub
        if external := server.guests:
            self._devices.update(external.devices)
            external.subscribe(self._on_external_change)

    async def async_open(self) -> None:
        """Start the API. Raises OSError if its own port cannot be opened."""
        await self.api.async_open()

    @override
    async def close(self) -> None:
        await self.api.async_close()

    @override
    async def refresh(self) -> None:
        self._update_hub()

    async def delete(self, device_id: str) -> bool:
        """Delete an external device. Return False if the id is not that of one."""
        external = self.server.guests
        if external is None or device_id not in external.devices:
            return False
        await external.delete(device_id)
        return True

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        if device_id != HUB_ID and self.server.guests:
            await self.server.guests.set(device_id, values)
        else:
            await self.server.set_controls(values)
            self._update_hub()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return self.api.diagnostics()

    @override
    def record(self, device_id: str) -> dict[str, Any] | None:
        external = self.server.guests
        return external.record(device_id) if external else None

    def _on_external_change(self, change: Change) -> None:
        match change:
            case Removed():
                self._drop(change.device.id)
            case Pressed():
                self._emit(change)
            case _:
                self._put(change.device)

    def _update_hub(self) -> None:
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


def served_api_of[S: Server](
    client: Client, server_type: type[S]
) -> ServedApi[S] | None:
    """Return the API behind an entry's client, if it has this class of server."""
    if isinstance(client, ServedDevices) and _has_server(client.api, server_type):
        return client.api
    return None


def _has_server[S: Server](
    api: ServedApi[Server], server_type: type[S]
) -> TypeGuard[ServedApi[S]]:
    return isinstance(api.server, server_type)
