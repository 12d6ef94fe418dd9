"""The security mode routes, which control an exposed alarm panel."""

from homeassistant.helpers import entity_registry as er
from tests.common import set_options
from tests.serve.entities import AlarmPanel, add

ARM = "security#v2#updateArmState"
ALARM = "bridge#v2#updateAlarmState"


async def modes(caller):
    listed = (await caller.request("GET", "security"))["data"]["security_list"]
    return {(mode["sid"], mode["name"]): mode["enable"] for mode in listed}


async def test_security_routes_arm_and_disarm_the_panel(serve_ihost):
    caller = await serve_ihost(house := AlarmPanel("House"))
    assert await caller.devices() == {}
    for path, home, away in (
        ("enable", False, True),
        ("1/enable", True, False),
        ("2/disable", True, False),
        ("1/disable", False, False),
        ("enable", True, False),
        ("disable", False, False),
    ):
        assert await caller.error("PUT", f"security/{path}") == 0
        assert await modes(caller) == {(1, "home_mode"): home, (2, "away_mode"): away}
    assert await caller.error("PUT", "security/3/enable") == 400

    house.report(code_arm_required=True)
    assert await caller.error("PUT", "security/enable") == 110006
    house.report(available=False)
    assert await caller.error("GET", "security") == 110005
    assert await caller.error("PUT", "security/disable") == 110005


async def test_arming_and_alarms_are_streamed_in_version_2(hass, serve_ihost):
    caller = await serve_ihost(house := AlarmPanel("House"))
    stream = await caller.speaking(2).listen()
    for state in ("arming", "armed_vacation", "pending", "triggered"):
        house.report(alarm_state=state)
        await hass.async_block_till_done()
    assert (await modes(caller))[2, "away_mode"]
    house.report(alarm_state="disarmed")
    assert await stream.payloads(4) == [
        (ARM, {"arm_state": "arming"}),
        (ALARM, {"alarm_state": "alarm"}),
        (ARM, {"arm_state": "disarmed"}),
        (ALARM, {"alarm_state": "normal"}),
    ]


async def test_only_one_directly_selected_panel_is_served(hass, serve_ihost):
    caller = await serve_ihost(house := AlarmPanel("House"))
    [shed] = await add(hass, AlarmPanel("Shed", alarm_state="armed_home"))
    step = await set_options(hass, caller.entry, entities=[house.entity_id, shed])
    assert step["errors"] == {"entities": "one_alarm_panel"}
    await set_options(hass, caller.entry, entities=[shed])
    assert (await modes(caller))[1, "home_mode"]

    er.async_get(hass).async_update_entity(shed, labels={"a"})
    await set_options(hass, caller.entry, labels=["a"])
    assert await modes(caller) == {}
    assert await caller.error("PUT", "security/disable") == 400
