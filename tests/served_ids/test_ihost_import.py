"""Taking over from an iHost."""

import json

import pytest

from homeassistant.helpers import entity_registry as er, label_registry as lr
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from tests.common import connect_ihost, set_options, until
from tests.guards.contracts import PUMP, SPARE, IHost
from tests.serve.entities import (
    AlarmPanel,
    BinarySensor,
    Cover,
    Light,
    Select,
    Sensor,
    Switch,
    Thermostat,
    add,
)
from tests.simulators.ihost import IHostSimulator, products
from tests.simulators.ihost.household import CAMERA_URL, household
from tests.systems.ihost.connect.common import until_published
from tests.systems.ihost.serve.common import reload

from .common import PRIVATE, import_ids, refused, rows, set_id, switched_on
from .ihost_common import OFF, ON, caller_of, scoped_caller, toggle

PANEL = "alarm_control_panel.ihost_security"
CALIBRATION = {"capability": "temperature", "permission": "1010"}
BOTH_VERSIONS = pytest.mark.parametrize("version", [1, 2])
STATE_DIFFERS = {
    "plug-1": {"rssi"},  # The entity is disabled, as is the next.
    "door-1": {"lqi"},
    "plug-2": {"power-consumption"},
    "meter-1": {"toggle-electric-power"},  # It has no reactive or apparent power.
    "light-1": {"color-rgb"},  # A light reports only the colour setting in use.
    "strip-1": {"color-temperature"},
    "light-2": {"brightness"},  # It has been off since Home Assistant started.
    "curtain-2": {"percentage", "motor-control"},
    "thermostat-1": {"thermostat-target-setpoint"},
    "valve": {"thermostat-target-setpoint"},
    "button-1": {"press"},
    "button-2": {"multi-press"},
    "camera-2": {"camera-stream"},
    "odd-offline": {"power"},
    "odd-extras": {"ota", "system", "identify", "inching", "fault", "not-invented-yet"},
}


@pytest.fixture
def version():
    return 2


@pytest.fixture
async def ihost(socket_enabled, version):
    more = [
        products.radiator_valve(),
        products.inching_relay(),
        products.presence_sensor(),
        products.radio_remote(),
    ]
    async with IHostSimulator(version, devices=household() + more) as simulator:
        yield simulator


@pytest.fixture
async def source(hass, ihost, admin):
    return await connect_ihost(hass, ihost)


@pytest.fixture
async def api(admin, source):
    api = IHost(admin)
    api.attach(await admin.serve("ihost", entities=[PUMP]))
    api.secret = await api.admit("panel")
    return api


@pytest.fixture
def caller(api, report, version):
    return caller_of(api, version)


def readings(row):
    """Return a row's state without its timestamps."""
    return {
        name: {
            field: value for field, value in content.items() if field != "updated_at"
        }
        for name, content in (row.get("state") or {}).items()
        if content
    }


def setpoint(mode, degrees):
    return {"thermostat-target-setpoint": {f"{mode}-mode": {"targetSetpoint": degrees}}}


def mode(name, value):
    return {"mode": {name: {"modeValue": value}}}


def thermostat_mode(word):
    return {"thermostat": {"thermostat-mode": {"thermostatMode": word}}}


@pytest.mark.parametrize(("version", "spoken"), [(1, 1), (2, 1), (2, 2)])
async def test_every_product_keeps_its_row(caller, ihost, version, spoken):
    served = await caller.speaking(spoken).devices()
    served = {row["serial_number"]: row for row in served.values()}
    for serial, device in ihost.devices.items():
        old = ihost.view(device, spoken)
        row = served[serial]
        for name in ("display_category", "manufacturer", "model", "firmware_version"):
            assert row[name] == old[name]
        assert row["name"] == (old["name"] or old["model"])
        assert row.get("protocol") == old.get("protocol")
        assert (row["tags"], row["online"]) == (old.get("tags") or {}, old["online"])
        assert not row.keys() & {"third_serial_number", "service_address"}
        if not serial.startswith("camera"):
            assert row["capabilities"] == old["capabilities"], serial
        if spoken == version:
            ours, theirs = readings(row), readings(old)
            differing = {n for n in ours | theirs if ours.get(n) != theirs.get(n)}
            assert differing == STATE_DIFFERS.get(serial, set()), serial


@pytest.mark.parametrize("version", [1])
async def test_a_version_1_gateway_is_also_served_in_version_2(api, report, ihost):
    caller = caller_of(api, 2)
    assert (await caller.row("door-1"))["state"]["contact"] == {"contact": False}
    assert await caller.send("switch-1", ON) == 0
    assert await caller.send("thermostat-1", {"child-lock": {"powerState": "on"}}) == 0
    assert await caller.send("fan-light-1", mode("fanLevel", "high")) == 0
    state = {
        serial: row["state"] for serial, row in ihost.devices.items() if "state" in row
    }
    assert state["switch-1"]["toggle"]["3"]["toggleState"] == "on"
    assert state["thermostat-1"]["toggle"]["child-lock"]["toggleState"] == "on"
    assert state["fan-light-1"]["mode"]["fanLevel"]["modeValue"] == "high"


@BOTH_VERSIONS
async def test_old_payloads_reach_the_old_devices(caller, ihost, version):
    lock = (
        {"child-lock": {"powerState": "on"}}
        if version > 1
        else toggle("child-lock", "on")
    )
    for serial, state in (
        ("switch-1", toggle(2, "on")),
        ("plug-1", {"startup": {"startup": "off"}}),
        ("plug-2", ON),
        ("light-1", {"color-temperature": {"colorTemperature": 20}}),
        ("curtain-1", {"percentage": {"percentage": 75}}),
        ("curtain-1", {"motor-reverse": {"motorReverse": True}}),
        ("fan-light-1", toggle(1, "off")),
        ("fan-light-1", mode("fanLevel", "high")),
        ("fan-1", mode("fanMode", "sleep")),
        ("aircon-1", mode("airConditionerMode", "dry")),
        ("aircon-1", setpoint("manual", 25)),
        ("thermostat-1", setpoint("manual", 23)),
        ("thermostat-1", setpoint("eco", 9)),
        ("thermostat-1", thermostat_mode("ECO")),
        ("thermostat-1", lock),
    ):
        assert await caller.send(serial, state) == 0, (serial, state)
        [(name, content)] = state.items()
        for row in (ihost.devices[serial], await caller.row(serial)):
            found = row["state"][name]
            for field, value in content.items():
                is_nested = isinstance(value, dict)
                assert found[field] == (found[field] | value if is_nested else value)


async def test_the_frost_temperature_stays_in_celsius(hass, ihost, admin):
    hass.config.units = US_CUSTOMARY_SYSTEM
    source = await connect_ihost(hass, ihost)
    api = IHost(admin)
    api.attach(await admin.serve("ihost", entities=[PUMP]))
    api.secret = await api.admit("panel")
    await import_ids(api, source_entry_id=source.entry_id)
    caller = caller_of(api)
    assert await caller.send("valve", setpoint("eco", 10)) == 0
    for row in (ihost.devices["valve"], await caller.row("valve")):
        assert row["state"]["thermostat-target-setpoint"]["eco-mode"] == {
            "targetSetpoint": 10
        }


async def test_the_manual_target_does_not_overwrite_the_frost_temperature(
    caller, ihost
):
    assert await caller.send("valve", thermostat_mode("ECO")) == 0
    assert await caller.send("valve", setpoint("manual", 25)) == 400
    targets = ihost.devices["valve"]["state"]["thermostat-target-setpoint"]
    assert targets["eco-mode"] == {"targetSetpoint": 7}


async def test_a_setting_is_changed_and_announced(api, caller, ihost):
    stream = await caller.listen()
    change = CALIBRATION | {"settings": {"temperatureCalibration": {"value": -1.2}}}
    assert await caller.send("valve", capabilities=[change]) == 0
    [(name, payload)] = await stream.payloads(1)
    assert name == "updateDeviceInfo"
    assert payload["capabilities"] == ihost.devices["valve"]["capabilities"]
    assert "-1.2" in json.dumps(payload)

    for settings in ({"temperatureCalibration": {"value": 8}}, {"x": {"value": 1}}, {}):
        wrong = CALIBRATION | {"settings": settings}
        assert await caller.send("valve", capabilities=[wrong]) == 400
    guest = await scoped_caller(api, scope="all", access="control")
    assert await guest.send("valve", capabilities=[change]) == 406


@BOTH_VERSIONS
async def test_events_are_the_old_gateways(caller, ihost, version):
    stream = await caller.listen()
    contact = (
        {"contact": {"contact": True}}
        if version > 1
        else {"detect": {"detected": True}}
    )
    for serial, state in (
        ("switch-1", toggle(3, "on")),
        ("plug-2", {"electric-power": {"electric-power": 4200}}),
        ("meter-1", {"toggle-electric-power": {"2": {"electricPower": 900}}}),
        ("door-1", contact),
        ("door-1", {"battery": {"battery": 12}}),
        ("button-2", {"multi-press": {"2": {"press": "doublePress"}}}),
        ("button-1", {"press": {"press": "longPress"}}),
        ("remote", {"press": {"press": "1"}}),
    ):
        await ihost.report(serial, state)
        data = {"endpoint": {"serial_number": serial}, "payload": state}
        assert await stream.next() == ("updateDeviceState", data)


async def test_power_switches_every_channel_wherever_it_has_moved(
    hass, api, caller, ihost
):
    with refused("id_taken", PUMP, "switch.hall_switch_stairs"):
        await set_id(api, PUMP, "switch-1", channel=2)
    await set_id(api, PUMP, "switch-1", channel=2, replace=True)
    await set_id(api, SPARE, "switch-1", channel="3", replace=True)
    assert await caller.send("switch-1", OFF) == 0
    assert (await caller.row("switch-1"))["state"]["power"] == OFF["power"]
    assert await caller.send("switch-1", ON) == 0
    assert switched_on(hass) == {PUMP, SPARE}
    old = ihost.devices["switch-1"]
    assert [on["toggleState"] for on in old["state"]["toggle"].values()] == [
        "on",
        "off",
        "off",
    ]
    row = await caller.row("switch-1")
    assert (row["name"], row["capabilities"]) == ("Hall switch", old["capabilities"])


async def test_what_no_entity_provides_is_refused(hass, api, caller, ihost):
    er.async_get(hass).async_remove("switch.hall_switch_stairs")
    await set_id(api, PUMP, "light-1", replace=True)
    before = json.dumps(ihost.devices)
    for serial, state in (
        ("switch-1", toggle(2, "on")),
        ("switch-1", OFF),
        ("light-1", ON | {"brightness": {"brightness": 5}}),
        ("relay", {"identify": {"identify": True}}),
        ("valve", setpoint("auto", 20)),
    ):
        assert await caller.send(serial, state) == 400, (serial, state)
    assert (json.dumps(ihost.devices), switched_on(hass)) == (before, set())
    assert await caller.send("switch-1", toggle(3, "on")) == 0

    query = "devices/plug-2/query-state/"
    assert await caller.error("POST", f"{query}power-consumption") == 400
    assert (await caller.request("POST", f"{query}voltage"))["data"] == {
        "voltage": 23012
    }


async def test_native_entities_stand_in_for_old_devices(hass, api, caller):
    natives = {
        "light-1": (lamp := Light("Lamp")),
        "curtain-1": (blind := Cover("Blind")),
        "thermostat-1": (valve := Thermostat("New valve")),
        "door-1": BinarySensor("Reed", is_on=True),
        "motion-1": BinarySensor("Radar", device_class="occupancy"),
    }
    await add(hass, *natives.values())
    for serial, entity in natives.items():
        await set_id(api, entity.entity_id, serial, replace=True)
    assert (
        await caller.send("light-1", {"color-temperature": {"colorTemperature": 0}})
        == 0
    )
    assert await caller.send("curtain-1", {"percentage": {"percentage": 25}}) == 0
    assert await caller.send("thermostat-1", setpoint("manual", 22)) == 0
    assert (lamp.color_temp_kelvin, blind.current_cover_position) == (2000, 75)
    assert hass.states.get(valve.entity_id).attributes["temperature"] == 22
    door = (await caller.row("door-1"))["state"]
    assert (door["contact"], door["battery"]) == ({"contact": True}, {"battery": 90})
    assert (await caller.row("motion-1"))["state"]["motion"] == {"motion": False}


async def test_a_sensor_can_be_added_to_an_old_device(hass, api, caller):
    [meter] = await add(hass, Sensor("Meter", 2.5, "W", device_class="power"))
    await set_id(api, meter, "plug-1")
    row = await caller.row("plug-1")
    assert row["capabilities"][-1] == {
        "capability": "electric-power",
        "permission": "0100",
    }
    assert row["state"]["electric-power"] == {"electric-power": 250}


@pytest.mark.parametrize(
    ("entity", "serial", "channel", "advice"),
    [
        (Switch, "switch-1", None, "1 or 2 or 3"),
        (Switch, "switch-1", 4, "1 or 2 or 3"),
        (Switch, "plug-1", 1, "left out"),
        (Switch, "plug-1", "startup", "a select"),
        (Select, "thermostat-1", "child_lock", "a switch"),
        (Switch, "door-1", None, "contactSensor"),
        (Thermostat, "climate-1", None, "temperatureAndHumiditySensor"),
    ],
)
async def test_an_entity_must_fit_its_channel(
    hass, api, report, entity, serial, channel, advice
):
    [entity_id] = await add(hass, entity("New"))
    before = await rows(api)
    fields = {"channel": channel} if channel else {}
    with refused("invalid_value", entity_id, advice):
        await set_id(api, entity_id, serial, replace=True, **fields)
    assert await rows(api) == before


async def test_a_dead_setting_does_not_decide_whether_a_device_is_online(
    hass, api, caller, ihost
):
    [plug] = await add(hass, native := Switch("New plug"))
    await set_id(api, plug, "plug-1", replace=True)
    native.report(available=False)
    assert not (await caller.row("plug-1"))["online"]
    native.report(available=True)
    await ihost.set_online("plug-1", False)
    await until(lambda: hass.states.get("switch.coffee_maker").state == "unavailable")
    assert (await caller.row("plug-1"))["online"]
    assert await caller.send("plug-1", ON) == 0


async def test_the_alarm_panel_waits_to_be_set_by_name(
    hass, api, report, caller, ihost
):
    [listed] = (row for row in report["skipped"] if row["reason"] == "set_by_name")
    assert (listed["entity_id"], listed["id"]) == (PANEL, "security")
    assert await caller.error("PUT", "security/2/enable") == 400

    await set_id(api, PANEL, "security")
    assert await caller.error("PUT", "security/2/enable") == 0
    assert hass.states.get(PANEL).state == "armed_away"
    assert "security" not in await caller.rows()

    [native] = await add(hass, AlarmPanel("House"))
    with refused("one_alarm_panel"):
        await set_id(api, native, "second")
    await set_id(api, native, "security", replace=True)
    assert await caller.error("PUT", "security/1/enable") == 0
    assert [hass.states.get(e).state for e in (PANEL, native)] == [
        "armed_away",
        "armed_home",
    ]

    await set_id(api, SPARE, "security", replace=True)
    assert await caller.error("PUT", "security/disable") == 400
    assert await caller.send("security", ON) == 0


async def test_a_cameras_password_comes_only_from_its_entity(hass, api, report, caller):
    assert CAMERA_URL in json.dumps(await caller.row("camera-1"))
    assert "camera-secret" not in json.dumps([report, await rows(api)])
    er.async_get(hass).async_update_entity("camera.porch_camera", labels={"outside"})
    lr.async_get(hass).async_create("Outside")
    guest = await scoped_caller(api, labels=["outside"])
    assert "rtsp://" not in json.dumps(await guest.row("camera-1"))


async def test_a_published_entity_gets_its_old_serial_without_a_loop(
    hass, api, source, ihost
):
    await hass.config.async_update(internal_url=api.admin.url)
    await set_options(hass, source, publish_entities=[SPARE])
    await until_published(hass)
    serial = ihost.third_party()["Spare"]["serial_number"]
    await import_ids(api, source_entry_id=source.entry_id)
    sent = len(ihost.requests)
    assert await caller_of(api).send(serial, ON) == 0
    assert switched_on(hass) == {SPARE}
    assert not [r for r in ihost.requests[sent:] if r.method == "PUT"]


async def test_listed_rows_restore_everything_on_a_new_entry(hass, admin, api, caller):
    listed = [row for row in await rows(api) if row["entity_id"] != PUMP]
    before = await caller.rows()
    await reload(hass, admin.entry(api.entry_id))
    assert await caller.rows() == before

    await hass.config_entries.async_remove(api.entry_id)
    api.attach(await admin.serve("ihost", entities=[PUMP]))
    api.secret = await api.admit("panel")
    await import_ids(api, ids=listed)
    assert await caller_of(api).rows() == before


async def test_the_options_can_be_saved_with_the_imported_settings(
    hass, admin, api, caller
):
    entry = admin.entry(api.entry_id)
    entities = entry.options["entities"]
    assert any(name.startswith("select.") for name in entities)
    step = await hass.config_entries.options.async_init(entry.entry_id)
    step = await hass.config_entries.options.async_configure(
        step["flow_id"], {"entities": entities}
    )
    assert step["type"] == "create_entry"
    assert "startup" in (await caller.row("plug-1"))["state"]


async def test_another_import_brings_new_tags_and_keeps_a_callers(
    api, source, caller, ihost
):
    assert await caller.send("switch-1", name="Mine", tags={"room": "hall"}) == 0
    await ihost.update_info("switch-1", tags={"toggle": {"1": "Spots"}})
    await caller.rows()
    await import_ids(api, source_entry_id=source.entry_id)
    row = await caller.row("switch-1")
    assert (row["name"], row["tags"]["room"]) == ("Mine", "hall")
    assert row["tags"]["toggle"]["1"] == "Spots"


@pytest.mark.parametrize(
    "shape",
    [
        {"capabilities": []},
        {"display_category": "plug", "capabilities": [{"capability": "power"}]},
        {"display_category": "plug", "capabilities": [], "tags": {"a": "x" * 70_000}},
    ],
)
async def test_a_wrong_shape_is_refused(api, shape):
    with refused("invalid_value", SPARE):
        await import_ids(api, ids=[{"entity_id": SPARE, "id": "a", "shape": shape}])


@pytest.mark.parametrize(
    ("serial", "typed", "channel"),
    [
        ("thermostat-1", "Child_Lock", "child_lock"),
        ("thermostat-1", " child lock ", "child_lock"),
        ("switch-1", " 02 ", "2"),
    ],
)
async def test_channel_is_taken_as_people_type_it(api, report, serial, typed, channel):
    [row] = (await set_id(api, PRIVATE, serial, channel=typed, replace=True))["ids"]
    assert row["channel"] == channel


async def test_unknown_channel_names_the_settings_that_fit(api, report):
    with refused("invalid_value", "child_lock"):
        await set_id(api, PRIVATE, "thermostat-1", channel="childlok", replace=True)
