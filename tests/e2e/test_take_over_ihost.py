"""An iHost's client gets the same replies from Home Assistant, and moves the same loads."""

import pytest

from tests.simulators.ihost import IHostSimulator
from tests.simulators.ihost.household import household

from .take_over import Step, act, base_of, play, without

pytestmark = pytest.mark.slow

SERIALS = {"plug-2", "switch-1", "light-2", "curtain-1", "fan-light-1", "relay-1"}
GANGS = [f"input_boolean.gang_{number}" for number in "123"]


@pytest.fixture(scope="module")
def configuration():
    return "input_boolean:\n  gang_1:\n    initial: true\n  gang_2:\n  gang_3:\n"


def put(serial, version=2, **state):
    state = {name.replace("_", "-"): value for name, value in state.items()}
    return Step("PUT", f"/v{version}/rest/devices/{serial}", {"state": state})


def power(word):
    return {"powerState": word}


def gang(number, word):
    return {str(number): {"toggleState": word}}


HALL_STEPS = (
    put("switch-1", toggle=gang(2, "on")),
    put("switch-1", 1, power=power("off")),
    put("switch-1", 1, toggle=gang(3, "toggle")),
    put("switch-1", power=power("on")),
)
STEPS = (
    *HALL_STEPS,
    put("switch-1", toggle_startup={"2": {"startup": "stay"}}),
    put("plug-2", 1, power=power("on")),
    put("light-2", power=power("on")),
    put("light-2", brightness={"brightness": 15}),
    put("curtain-1", percentage={"percentage": 80}),
    put("fan-light-1", toggle=gang(2, "on")),
    put("fan-light-1", mode={"fanLevel": {"modeValue": "high"}}),
    put("no-such-serial", power=power("on")),
    put("relay-1", brightness={"brightness": 15}),
    Step("GET", "/v2/rest/devices"),
)


def simulator():
    return IHostSimulator(
        devices=[row for row in household() if row["serial_number"] in SERIALS]
    )


def comparable(reply):
    """Leave out the wording of errors, the order of devices, and energy statistics."""
    reply = without("message", "power-consumption")(reply)
    if rows := reply["data"].get("device_list"):
        rows = (row for row in rows if row["serial_number"] in SERIALS)
        reply["data"] = {row["serial_number"]: row for row in rows}
    return reply


async def run_client(hass, base, token, loads, steps):
    headers = {"Authorization": f"Bearer {token}"}
    return await play(
        hass,
        f"{base}/open-api",
        steps,
        headers=headers,
        loads=loads,
        normalize=comparable,
    )


def loads_of(ihost):
    """Return a reader of each capability's state, with each gang as a load."""

    async def loads():
        found = {}
        for serial, row in ihost.devices.items():
            for name, value in row["state"].items():
                if name == "toggle":
                    found |= {(serial, n): on["toggleState"] for n, on in value.items()}
                elif (serial, name) != ("switch-1", "power"):
                    found[serial, name] = repr(value)
        return found

    return loads


async def link(hass, ihost):
    """Return a token that the old gateway gives to its client."""
    ihost.auto_confirm = True
    url = f"{ihost.url}/open-api/v2/rest/bridge/access_token?app_name=flows"
    async with hass.session.get(url) as reply:
        return (await reply.json())["data"]["token"]


async def test_ihost(hass):
    async with simulator() as old:
        token = await link(hass, old)
        recorded = await run_client(hass, old.url, token, loads_of(old), STEPS)
    assert sum(bool(outcome.moved) for outcome in recorded) == 11

    async with simulator() as ihost:
        ihost.auto_confirm = True
        flow = await (await hass.config_flow()).choose("ihost")
        await flow.submit(host=ihost.address)
        await flow.wait()
        await hass.wait_for_entry(source := flow.entry_id)
        await ihost.wait_for_stream()
        served = await hass.serve("ihost", source_entry_id=source)
        await act(hass, "create_client", served, name="flows", token=token)
        base = base_of(hass, "ihost")
        assert await run_client(hass, base, token, loads_of(ihost), STEPS) == recorded

        for number, entity_id in enumerate(GANGS, 1):
            fields = {"entity_id": entity_id, "id": "switch-1", "channel": number}
            await act(hass, "set_served_id", served, replace=True, **fields)
        await hass.remove_entry(source)
    await hass.restart()

    async def native_loads():
        return {
            ("switch-1", entity_id[-1]): (await hass.state(entity_id))["state"]
            for entity_id in GANGS
        }

    steps = (*HALL_STEPS, STEPS[-1], put("plug-2", power=power("on")))
    *replayed, listed, gone = await run_client(hass, base, token, native_loads, steps)
    assert replayed == recorded[: len(HALL_STEPS)]
    assert listed.reply["data"].keys() == {"switch-1"}
    row, old_row = (step.reply["data"]["switch-1"] for step in (listed, recorded[-1]))
    del old_row["state"]["toggle-startup"]  # Those settings went with the connection.
    assert row == old_row
    assert (gone.reply["error"], gone.moved) == (110000, {})
