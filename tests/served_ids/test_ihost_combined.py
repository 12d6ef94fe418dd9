"""Several entities as one iHost device, without an import."""

import pytest

from homeassistant.helpers import entity_registry as er, label_registry as lr
from tests.guards.contracts import PUMP, SPARE
from tests.serve.entities import (
    BinarySensor,
    Button,
    Camera,
    Fan,
    Light,
    Sensor,
    Switch,
    add,
)

from .common import PRIVATE, ids, refused, set_id, switched_on
from .ihost_common import OFF, ON, caller_of, scoped_caller, toggle

SERIAL = "00124b0022ab3c01"


@pytest.fixture
def name():
    return "ihost"


@pytest.fixture(params=[1, 2])
def caller(api, request):
    return caller_of(api, request.param)


@pytest.fixture
async def two_gangs(api):
    await set_id(api, PUMP, SERIAL, channel=1, name="Hall")
    await set_id(api, SPARE, SERIAL, channel=2)


async def combine(hass, api, *parts):
    """Put entities on one id. A part is an entity, or an entity and its channel."""
    for part in parts:
        entity, channel = part if isinstance(part, tuple) else (part, None)
        await add(hass, entity)
        await set_id(
            api, entity.entity_id, SERIAL, **{"channel": channel} if channel else {}
        )


def outline(row):
    names = ((entry["capability"], entry.get("name")) for entry in row["capabilities"])
    return row["display_category"], [".".join(filter(None, name)) for name in names]


def battery():
    return Sensor("Cell", 80, "%", device_class="battery")


async def test_channels_make_a_switch_with_gangs(hass, caller, two_gangs):
    row = await caller.row(SERIAL)
    assert outline(row) == ("switch", ["power", "toggle.1", "toggle.2"])
    assert await caller.send(SERIAL, toggle(2, "toggle")) == 0
    assert switched_on(hass) == {SPARE}
    assert await caller.send(SERIAL, ON) == 0
    assert switched_on(hass) == {PUMP, SPARE}
    assert await caller.send(SERIAL, OFF | toggle(3, "off")) == 400
    assert switched_on(hass) == {PUMP, SPARE}


async def test_sensors_on_a_plugs_id_make_a_metering_plug(hass, api, caller):
    meter = Sensor("Draw", 1.5, "kW", device_class="power")
    await combine(hass, api, meter, Switch("Socket", device_class="outlet"))
    row = await caller.row(SERIAL)
    assert (row["name"], row["display_category"]) == ("Socket", "plug")
    assert row["state"] == OFF | {"electric-power": {"electric-power": 150_000}}


async def test_a_light_and_a_fan_make_a_fan_light(hass, api, caller):
    await combine(hass, api, (Light("Bulb"), 1), (fan := Fan("Blades"), 2))
    row = await caller.row(SERIAL)
    assert outline(row) == ("fanLight", ["toggle.1", "toggle.2", "mode.fanLevel"])
    assert await caller.send(SERIAL, {"mode": {"fanLevel": {"modeValue": "high"}}}) == 0
    assert fan.percentage == 100


async def test_buttons_on_channels_make_a_remote(hass, api, caller):
    await combine(
        hass, api, battery(), (Button("Left"), 1), (right := Button("Right"), 2)
    )
    row = await caller.row(SERIAL)
    assert outline(row) == ("button", ["battery", "multi-press.1", "multi-press.2"])
    stream = await caller.listen()
    right.press("long_press")
    pressed = {"multi-press": {"2": {"press": "longPress"}}}
    assert await stream.payloads(1) == [("updateDeviceState", pressed)]


async def test_a_door_sensor_keeps_its_category_and_its_detect(hass, api):
    await combine(
        hass,
        api,
        BinarySensor("Lid", device_class="tamper"),
        Sensor("Chip", 20, "°C", device_class="temperature"),
        BinarySensor("Reed", device_class="door", is_on=True),
    )
    row = await caller_of(api, 1).row(SERIAL)
    assert outline(row) == ("contactSensor", ["temperature", "detect"])
    assert row["state"]["detect"] == {"detected": True}


async def test_temperature_and_humidity_make_one_sensor(hass, api, caller):
    await combine(
        hass,
        api,
        Sensor("Warmth", 20, "°C", device_class="temperature"),
        Sensor("Damp", 50, "%", device_class="humidity"),
    )
    assert (await caller.row(SERIAL))[
        "display_category"
    ] == "temperatureAndHumiditySensor"


async def test_what_cannot_be_combined_is_refused(hass, api, two_gangs):
    camera, cell = await add(hass, Camera("Yard", None), battery())
    for entity_id in (PRIVATE, camera):
        with refused("id_conflicts", entity_id, PUMP, SPARE):
            await set_id(api, entity_id, SERIAL)
    with refused("invalid_value", "left out"):
        await set_id(api, cell, SERIAL, channel=1)
    for channel in ("left", "0", 100):
        with refused("invalid_value", "1 to 99"):
            await set_id(api, PRIVATE, SERIAL, channel=channel)
    with refused("invalid_value", "discovery"):
        await set_id(api, PRIVATE, "discovery")


async def test_an_unavailable_channel_fails_only_its_commands(
    hass, api, caller, two_gangs
):
    await combine(hass, api, (third := Switch("Third"), 3))
    third.report(available=False)
    assert await caller.send(SERIAL, ON) == 110005
    assert await caller.send(SERIAL, toggle(1, "on")) == 0
    assert switched_on(hass) == {PUMP}


async def test_a_scoped_caller_sees_all_of_a_device_or_nothing(hass, api, two_gangs):
    registry = er.async_get(hass)
    label = lr.async_get(hass).async_create("Guests").label_id
    [third] = await add(hass, switch := Switch("Third"))

    async def allow(entity_id, labels=(label,)):
        registry.async_update_entity(entity_id, labels=set(labels))
        await hass.async_block_till_done()

    async def is_hidden():
        is_unknown = await guest.send(SERIAL, toggle(1, "off")) == 110000
        assert is_unknown == (SERIAL not in await guest.rows())
        return is_unknown

    async def next_event():
        return (await stream.next())[0]

    guest = await scoped_caller(api, labels=[label])
    stream = await guest.listen()
    await allow(PUMP)
    assert await is_hidden()
    await allow(SPARE)
    assert (await next_event(), await is_hidden()) == ("addDevice", False)

    await set_id(api, third, SERIAL, channel=3)
    assert (await next_event(), await is_hidden()) == ("deleteDevice", True)
    switch.report(is_on=True)
    switch.report(available=False)
    assert await is_hidden()
    await allow(third)
    assert (await next_event(), await is_hidden()) == ("addDevice", False)

    await set_id(api, PRIVATE, SERIAL, channel=3, replace=True)
    assert (await next_event(), await is_hidden()) == ("deleteDevice", True)
    await allow(PRIVATE)
    assert await next_event() == "addDevice"
    await allow(PUMP, labels=())
    assert (await next_event(), await is_hidden()) == ("deleteDevice", True)


async def test_delete_excludes_every_entity_and_keeps_the_id(
    admin, api, caller, two_gangs
):
    stream = await caller.listen()
    assert await caller.error("DELETE", f"devices/{SERIAL}") == 0
    assert (await stream.next())[0] == "deleteDevice"
    assert set(admin.entry(api.entry_id).options["exclude_entities"]) == {PUMP, SPARE}
    assert await caller.send(SERIAL, ON) == 110000
    await set_id(api, SPARE, SERIAL, channel=2)
    assert (await caller.row(SERIAL))["name"] == "Hall"


async def test_a_callers_name_and_tags_move_until_the_owner_names_it(api, caller):
    automatic = (await ids(api))[PUMP]
    assert await caller.send(automatic, name="Mine", tags={"a": 1}) == 0
    await set_id(api, PUMP, SERIAL)
    row = await caller.row(SERIAL)
    assert (row["name"], row["tags"]) == ("Mine", {"a": 1})

    stream = await caller.listen()
    await set_id(api, PUMP, SERIAL, name="Well pump")
    assert await stream.payloads(1) == [("updateDeviceInfo", {"name": "Well pump"})]
    row = await caller.row(SERIAL)
    assert (row["name"], row["tags"]) == ("Well pump", {"a": 1})


async def test_an_external_device_and_an_entity_never_share_a_serial(hass, api):
    caller = caller_of(api)
    serial = await caller.serial("Kettle")
    with refused("id_not_replaceable", "Kettle"):
        await set_id(api, PUMP, serial, replace=True)

    await caller.delete("Kettle")
    await set_id(api, PUMP, serial)
    await api.ok(*api.discovery("Kettle")[:3])
    assert await caller.serial("Kettle") != serial
    assert await caller.send(serial, ON) == 0
    assert switched_on(hass) == {PUMP}
