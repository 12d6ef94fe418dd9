"""How version 2 differs from version 1 for exposed entities."""

from tests.serve.common import ON, SUCCESS
from tests.serve.entities import BinarySensor, Fan, Switch


async def test_each_version_lists_and_streams_in_its_own_format(serve_ihost):
    one = await serve_ihost(door := BinarySensor("Door", device_class="door"))
    two = one.speaking(2)
    streams = [await one.listen(), await two.listen()]
    forms = [("detect", "read", "detected"), ("contact", "0100", "contact")]
    before = [await client.serial("Door") for client in (one, two)]
    door.report(is_on=True)

    for client, stream, (name, permission, field) in zip(
        (one, two), streams, forms, strict=True
    ):
        state = {name: {field: True}}
        assert await stream.payloads(1) == [("updateDeviceState", state)]
        row = (await client.devices())["Door"]
        assert row["capabilities"] == [{"capability": name, "permission": permission}]
        assert (row["state"], [row["serial_number"]] * 2) == (state, before)


async def test_fan_has_levels(serve_ihost):
    caller = (await serve_ihost(fan := Fan("Fan"))).speaking(2)
    assert (await caller.devices())["Fan"]["display_category"] == "fan"
    for level, percentage in (("low", 33), ("medium", 66), ("high", 100)):
        state = {"mode": {"fanLevel": {"modeValue": level}}}
        assert await caller.put("Fan", state=state) == SUCCESS
        assert (await caller.state("Fan"), fan.percentage) == (ON | state, percentage)


async def test_query_gives_the_current_state(serve_ihost):
    caller = (await serve_ihost(pump := Switch("Pump", is_on=True))).speaking(2)
    path = f"devices/{await caller.serial('Pump')}/query-state"
    assert (await caller.request("POST", f"{path}/power"))["data"] == ON["power"]
    assert await caller.error("POST", f"{path}/power-consumption") == 400
    pump.report(available=False)
    assert await caller.error("POST", f"{path}/power") == 110005
