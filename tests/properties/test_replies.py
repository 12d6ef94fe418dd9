"""No reply crashes a client or an entity, and the next good reply restores the state.

The simulators' real replies are damaged in a few places each, so that they get past
the first checks and as far as the state machine.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
import json
import logging
import random
import re

from hypothesis import HealthCheck, Phase, given, settings, strategies as st
import pytest

from custom_components.gateway_bridge.protocols.common.transport import Reply, Transport
from custom_components.gateway_bridge.protocols.gem import client as gem
from custom_components.gateway_bridge.protocols.ihost import client as ihost
from custom_components.gateway_bridge.protocols.izot import client as izot
from custom_components.gateway_bridge.protocols.open_wemo import client as open_wemo
from custom_components.gateway_bridge.protocols.wemo.session import BoundedSession
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_bytes
from tests.common import call, until_state
from tests.faults.systems import SYSTEMS, OpenWemo
from tests.systems.wemo.conftest import loopback_only

__all__ = ["loopback_only"]

ODD = (
    *(None, True, False, 0, -1, 0.5, 255, 86400, 2**63, -(10**17), 1e308, 1e-300),
    *("", " ", "hub", "0", "-1", "1e999", "NaN", "²", "on", "\0", "\ud83d", "x" * 300),
    *("0001-01-01T00:00:00+23:00", "9999-12-31T23:59:59Z", "%", "°C", "kWh"),
    *([], {}, [None], [[]], [{}], [1, "a"], {"": {}}, {"id": 1}),
)
ANY = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e18, 1e18) | st.text(),
    lambda children: (
        st.lists(children, max_size=3)
        | st.dictionaries(st.text(), children, max_size=3)
    ),
    max_leaves=4,
)
# The coordinator logs "requesting" when a damaged list looks like another gateway's.
OUTAGE = re.compile(r"Error fetching |Error requesting %s data")
CLIENTS = {**SYSTEMS, "documented_open_wemo": partial(OpenWemo, "documented")}


@dataclass
class Damage:
    """Replaces, drops or doubles a share of the values in a reply."""

    seed: int
    share: float
    values: list

    def __post_init__(self):
        self.random = random.Random(self.seed)

    def _hits(self):
        return self.random.random() < self.share

    def of_json(self, value):
        if self._hits():
            return self.random.choice([*self.values, *ODD])
        if isinstance(value, dict):
            return {
                k: self.of_json(item) for k, item in value.items() if not self._hits()
            }
        if isinstance(value, list):
            return [
                self.of_json(item) for item in value for _ in range(1 + self._hits())
            ]
        return value

    def of_text(self, text):
        """Damage XML: the fields between its tags, and now and then a tag."""

        def replace(found):
            hit = self._hits() or (found[0][0] != "<" and self.random.random() < 0.2)
            return str(self.random.choice([*self.values, *ODD])) if hit else found[0]

        return re.sub(r"<[^>]*>|[^<|]+", replace, text)


DAMAGE = st.builds(
    Damage,
    seed=st.integers(0, 2**32),
    share=st.sampled_from([0.02, 0.005, 0.05, 0.1]),
    values=st.lists(ANY, max_size=5),
)


@pytest.fixture(params=CLIENTS)
async def system(hass, monkeypatch, request):
    """Connect a whole household, whose replies are altered by `system.damage`."""
    system = CLIENTS[request.param](whole=True)
    system.damage = None
    system.examples = count(1)
    send = Transport.request
    exchange = BoundedSession._exchange  # noqa: SLF001

    async def damaged_json(self, *args, **kwargs):
        reply = await send(self, *args, **kwargs)
        if damage := system.damage:
            with suppress(ValueError):
                body = json.dumps(damage.of_json(json.loads(reply.body)))
                return Reply(reply.status, body.encode())
        return reply

    def damaged_xml(self, method, *args, **kwargs):
        status, body = exchange(self, method, *args, **kwargs)
        if (damage := system.damage) and method == "POST":
            body = damage.of_text(body.decode()).encode(errors="replace")
        return status, body

    monkeypatch.setattr(Transport, "request", damaged_json)
    monkeypatch.setattr(BoundedSession, "_exchange", damaged_xml)
    # Read at every poll what is normally read less often.
    monkeypatch.setattr(gem, "TABLES_INTERVAL", 0)
    monkeypatch.setattr(gem, "TABLES_RETRY", 0)
    monkeypatch.setattr(ihost, "ENERGY_INTERVAL", 0)
    monkeypatch.setattr(izot, "FULL_READ_INTERVAL", 0)
    monkeypatch.setattr(open_wemo, "TIMERS_INTERVAL", 0)
    hass.loop.set_debug(False)  # Debug mode would double the run time.
    async with system.simulator:
        await system.connect(hass, system.simulator.address)
        yield system
        await hass.config_entries.async_unload(system.entry.entry_id)


async def read_everything(hass, system):
    coordinator = system.entry.runtime_data
    await coordinator.async_refresh()
    if system.flow == "ihost":
        # While the event stream is open, only an unknown camera triggers a list read.
        with suppress(HomeAssistantError):
            await call(
                hass,
                "remove_camera",
                config_entry_id=system.entry.entry_id,
                serial_number="unknown",
            )
    await hass.async_block_till_done()


async def send_events(system, damage):
    simulator = system.simulator
    if system.flow == "wemo":
        params = "1|1767225600|5|3900|183183|1209600|8|60000|30000000|720000000|8000"
        name = damage.random.choice(["BinaryState", "InsightParams", "Brightness"])
        value = "".join(filter(str.isprintable, damage.of_text(params)))
        await simulator.events.send("insight", **{name: value})
    if system.flow == "ihost":
        for serial in damage.random.sample(sorted(simulator.devices), 4):
            row = simulator.devices[serial]
            for name, payload in (
                ("addDevice", row),
                ("updateDeviceInfo", row),
                ("updateDeviceState", row.get("state")),
                ("updateDeviceOnline", {"online": True}),
            ):
                data = {"endpoint": {"serial_number": serial}, "payload": payload}
                text = json.dumps(damage.of_json(data))
                event = f"event: device#v2#{name}\ndata: {text}\n\n"
                await simulator.send_raw(event.encode())


def crashes(caplog):
    """Return every traceback, and every error but the report of an outage."""
    return [
        caplog.handler.format(record)
        for record in caplog.records
        if record.levelno >= logging.ERROR
        and (record.exc_info or not OUTAGE.match(record.msg))
    ]


@settings(
    max_examples=20,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],  # The examples share one entry, so they cannot shrink.
    suppress_health_check=list(HealthCheck),
)
@given(damage=DAMAGE)
async def test_connection_recovers_from_damaged_replies(hass, system, caplog, damage):
    # Hypothesis resets the generator each time, and core draws its ids from it.
    random.seed(next(system.examples))
    system.damage = damage
    await read_everything(hass, system)
    await send_events(system, damage)
    with suppress(HomeAssistantError):
        await call(hass, "switch.toggle", system.switch)
    if system.flow.endswith("wemo"):
        with suppress(HomeAssistantError):
            await call(hass, "list_timers", system.switch, response=True)
    await hass.async_block_till_done()
    json_bytes(hass.states.async_all())
    assert system.entry.runtime_data.client.diagnostics()

    system.damage = None
    await read_everything(hass, system)
    assert not (found := crashes(caplog)), found[0]
    await until_state(hass, system.switch, system.state)
