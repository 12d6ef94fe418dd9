"""The client of a WeMo that is not a plug, such as a Link or a humidifier."""

from collections.abc import Callable
from typing import override

from ...model import Device, GatewayError, UnreachableError, Values
from ..common.deadline import deadline
from ..common.tasks import Spawn
from ..timers.scheduler import Zone
from ..wemo_common.plug import Plug
from .appliances import Appliance
from .client import BaseWemoClient
from .connection import LIMIT
from .events import EventListener
from .profiles import profile_of
from .session import TIMEOUT


class ApplianceClient(BaseWemoClient):
    """Tracks an appliance and the devices behind it. An appliance has no timers."""

    def __init__(
        self,
        plug: Plug,
        appliance: type[Appliance],
        events: EventListener,
        zone: Zone,
        *,
        on_move: Callable[[Plug], None],
        spawn: Spawn,
    ) -> None:
        """Initialize the client. `on_move` is called when the WeMo's details change."""
        super().__init__(plug, events, zone, on_move=on_move, spawn=spawn)
        self._appliance = appliance(self._connection, plug.udn)
        self._publish()

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        try:
            async with deadline(LIMIT):
                await self._appliance.write(device_id, values)
        except TimeoutError:
            self._wake.set()
            raise UnreachableError(f"{self.plug.host} did not answer in time") from None
        except GatewayError:
            self._wake.set()
            raise
        # An appliance may ignore a command, for example when it has no water. The command
        # has been sent, so a failure here must not make the caller repeat it.
        try:
            async with deadline(TIMEOUT):
                await self._appliance.read()
        except GatewayError, TimeoutError:
            self._wake.set()
        self._publish()

    @override
    async def _read(self) -> bool:
        return await self._appliance.read()

    @override
    def _on_event(self, name: str, value: str) -> None:
        self._missed_events = 0
        if self._appliance.take_event(name, value):
            self._wake.set()
        self._publish()

    @override
    def _publish(self) -> None:
        bare = Device(
            id=self.plug.udn,
            name=self.plug.name,
            category=profile_of(self.plug).category,
            capabilities={},
            online=bool(self._online),
            manufacturer="Belkin",
            model=self.plug.model,
            firmware=self.plug.firmware,
        )
        devices = self._appliance.devices(self._with_signal(bare))
        # A Link that has just started may not list its bulbs yet.
        self._put_all(devices, complete=len(devices) > 1)
