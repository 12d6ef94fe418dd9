"""One interface to every simulated system, with one switch for the tests to watch."""

from functools import partial

from tests.common import created, finish_progress, start_flow, submit, until
from tests.simulators import gem, izot, open_wemo
from tests.simulators.ihost import IHostSimulator, household
from tests.simulators.wemo import WemoSimulator


class System:
    """A simulated system, and its entry once it is connected."""

    flow: str
    switch: str
    command: bytes
    """Bytes found in every request that operates the switch."""
    login = {}
    pushes = False

    async def submit(self, hass, host, **fields):
        """Fill in the set-up form, and return the step after it."""
        step = await start_flow(hass, self.flow)
        step = await submit(hass, step, host=host, **self.login | fields)
        return await finish_progress(hass, step)

    async def connect(self, hass, host):
        """Add the entry, and wait until push updates have started."""
        self.entry = await created(hass, await self.submit(hass, host))
        await self.until_pushing()

    async def until_pushing(self):
        """Wait until push updates have started, if the system has them."""
        if self.pushes:
            await until(
                lambda: self.entry.runtime_data.client.diagnostics()[self.pushes]
            )

    async def until_idle(self):
        """Wait for a moment between two polls."""
        await self.entry.runtime_data.async_refresh()

    @property
    def state(self):
        """Return the switch's state in the simulator."""
        return "on" if self.is_on() else "off"

    def lose_volatile_state(self):
        """Reset the state that the real system loses in a restart."""


class IHost(System):
    """An iHost with two plugs, or with all sample devices if `whole` is set."""

    flow = "ihost"
    switch = "switch.coffee_maker"
    pushes = "streaming"
    command = b"PUT "

    def __init__(self, version, *, whole=False):
        devices = household() if whole else household()[:2]
        self.simulator = IHostSimulator(version, devices=devices)
        self.simulator.auto_confirm = True

    def is_on(self):
        return self.simulator.devices["plug-1"]["state"]["power"]["powerState"] == "on"

    async def flip(self):
        power = "off" if self.is_on() else "on"
        await self.simulator.report("plug-1", {"power": {"powerState": power}})

    def lose_volatile_state(self):
        self.simulator.runtime["power_up_time"] = "2026-02-01T00:00:00.000Z"

    def revoke(self):
        self.simulator.tokens.clear()
        return {}


class Gem(System):
    """A GEM controller, and an account without a second factor."""

    flow = "gem"
    switch = "switch.kitchen_coffee_machine"
    command = b"POST /api/control"
    login = {"username": "bridge", "password": gem.PASSWORD}

    def __init__(self, *, whole=False):
        self.simulator = gem.GemSimulator()

    def is_on(self):
        return self.simulator.zone("coffee_machine")["state"] == "on"

    async def flip(self):
        self.simulator.zone("coffee_machine")["state"] = "off" if self.is_on() else "on"

    def lose_volatile_state(self):
        self.simulator.restart()

    def revoke(self):
        self.simulator.users["bridge"].password = "changed"
        self.simulator.expire_tokens()
        return self.login | {"password": "changed"}


class Izot(System):
    """An IzoT Server, which restarts with new numbers and its clock set back."""

    flow = "izot"
    switch = "switch.pond_pump"
    command = b"PATCH "
    login = {"username": "bridge", "password": izot.PASSWORD}

    def __init__(self, *, whole=False):
        self.simulator = izot.IzotSimulator()
        if not whole:
            del self.simulator.devices[4:]

    def is_on(self):
        return self.simulator.value("Pond Pump", "state") == "on"

    async def flip(self):
        self.simulator.report("Pond Pump", "state", "off" if self.is_on() else "on")

    def lose_volatile_state(self):
        self.simulator.advance(-3600)
        self.simulator.renumber(reuse=True)

    def revoke(self):
        self.simulator.users["bridge"].password = "changed"
        return self.login | {"password": "changed"}


class OpenWemo(System):
    """An Open Wemo Bridge that requires a key."""

    flow = "open_wemo"
    switch = "switch.porch"
    command = b"POST "
    login = {"key": "first-key"}

    def __init__(self, dialect="bridge", *, whole=False):
        self.simulator = open_wemo.OpenWemoSimulator(dialect, key="first-key")
        self._plug = self.simulator.plugs[open_wemo.PORCH]

    def is_on(self):
        return self._plug.on

    async def flip(self):
        self._plug.on = not self._plug.on

    def revoke(self):
        self.simulator.key = "second-key"
        return {"key": "second-key"}


class Wemo(System):
    """A WeMo Insight plug. Its events do not pass through a proxy."""

    flow = "wemo"
    switch = "switch.washing_machine"
    pushes = "pushed"
    command = b"#SetBinaryState"

    def __init__(self, *, whole=False):
        self.simulator = WemoSimulator()
        if whole:
            self.simulator.rules.add_belkin_rules()

    async def until_pushing(self):
        await super().until_pushing()
        await until(lambda: len(self.simulator.events.subscriptions) >= 2)

    def is_on(self):
        return self.simulator.on

    async def flip(self):
        await self.simulator.press()


SYSTEMS = {
    "ihost_v1": partial(IHost, 1),
    "ihost_v2": partial(IHost, 2),
    "gem": Gem,
    "izot": Izot,
    "open_wemo": OpenWemo,
    "wemo": Wemo,
}
