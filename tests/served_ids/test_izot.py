"""Taking over from an IzoT Server."""

import pytest

from homeassistant.helpers import entity_registry as er
from tests.guards.contracts import PUMP, SPARE, Izot
from tests.serve.entities import Light, Sensor, add
from tests.simulators.izot import IzotSimulator
from tests.systems.izot.common import connect_izot, poll

from .common import PRIVATE, ids, import_ids, refused, rows, set_id, switched_on

DEVICE_FIELDS = (
    *("id", "devid", "uid", "pid", "name", "brand", "type", "source"),
    *("categories", "notes", "hidden"),
)


@pytest.fixture
async def server(socket_enabled):
    async with IzotSimulator() as simulator:
        pump = simulator.device("Pond Pump")
        pump.notes, pump.categories = "Behind the shed", "garden,water"
        pump.datapoints["state"].notes = "Relay 4"
        simulator.report("Pond Pump", "energy", "48.20")
        simulator.report("Desk Lamp", "brightness", "40")
        yield simulator


@pytest.fixture
async def source(hass, admin, server):
    return await connect_izot(hass, server)


@pytest.fixture
async def api(admin, source):
    """Serve an IzoT API that has not given out any id yet."""
    api = Izot(admin)
    api.attach(await admin.serve("izot", entities=[PUMP, SPARE]))
    api.secret = await api.admit("panel")
    return api


async def table(api, name):
    fields = ",".join((*DEVICE_FIELDS, "value", "read_only", "device", "active"))
    listed = await api.ok("GET", f"/api/{name}/?ref_type=id&fields={fields}")
    return {row["id"]: row for row in listed}


def point(server, device, name):
    return server.device(device).datapoints[name].id


async def write(api, number, value):
    return await api.send("PUT", f"/api/datapoints/{number}/", {"value": value})


async def value_of(api, number):
    return (await api.ok("GET", f"/api/datapoints/{number}/"))["value"]


async def test_devices_keep_their_fields(api, server, report):
    served = await table(api, "devices")
    disabled = {"Service Relay", "CPU", "Memory"}
    for old in server.devices:
        if old.name in disabled:
            assert old.id not in served
        else:
            assert {name: served[old.id][name] for name in DEVICE_FIELDS} == {
                name: getattr(old, name) for name in DEVICE_FIELDS
            }


async def test_datapoints_keep_their_fields_and_values(api, server, report):
    served = await table(api, "datapoints")
    missing, different = set(), {}
    for device in server.devices:
        for old in device.datapoints.values():
            if (row := served.get(old.id)) is None:
                missing.add(old.name)
                continue
            assert row["device"] == device.id
            for name in ("name", "read_only", "notes", "categories"):
                assert row[name] == getattr(old, name)
            if row["value"] != old.value:
                different[device.name, old.name] = row["value"]
    # The entities of these are disabled.
    assert missing == {
        *("energy_lo", "energy_hi", "occupancy-mode", "name", "location", "mode"),
        *("major-version", "minor-version", "setpoint", "state", "utilization"),
    }
    # Home Assistant has no level or colour for a light that is off or unavailable.
    assert different == {
        ("Stair Light", "level"): "0",
        ("LED", "color"): "",
        ("Shed Heater", "state"): "",
    }


async def test_hidden_device_stays_hidden(hass, api, server, source):
    er.async_get(hass).async_update_entity("switch.service_relay", disabled_by=None)
    await hass.config_entries.async_reload(source.entry_id)
    await import_ids(api, source_entry_id=source.entry_id)
    assert (await table(api, "devices"))[server.device("Service Relay").id]["hidden"]


@pytest.mark.parametrize(
    ("device", "name", "value"),
    [
        ("Porch Lamp", "state", "true"),
        ("Stair Light", "state", "1"),
        ("Garden Relays", "state-setting-1", "on"),
        ("Garden Relays", "state-setting-2", "off"),
        ("Colour Lamp", "color-setting", "0,0,255"),
        ("Desk Lamp", "brightness", "80"),
        ("Study Blind", "position", "20"),
    ],
)
async def test_old_write_reaches_the_same_load(
    api, server, report, device, name, value
):
    reply = await write(api, point(server, device, name), value)
    assert server.writes == [(device, name, value)]
    assert reply.json["value"] == value


async def test_write_to_an_output_moves_nothing(api, server, report):
    reply = await write(api, point(server, "Garden Relays", "state-1"), "on")
    assert (reply.json["value"], server.writes) == ("off", [])


async def test_datapoint_without_an_entity_is_unknown(api, server, report):
    for old in (("Boiler", "setpoint"), ("Service Relay", "state")):
        assert (await write(api, point(server, *old), "1")).status == 404
    assert server.writes == []


async def test_automatic_ids_come_after_all_imported_ones(api, server, report):
    served = await table(api, "datapoints")
    own = [row for row in served.values() if row["source"] == "homeassistant"]
    assert min(row["id"] for row in own) == point(server, "Memory", "utilization") + 1
    assert min(row["device"] for row in own) == len(server.devices) + 1


async def test_datapoint_id_given_out_before_is_a_conflict(hass, api, source, server):
    await set_id(api, PUMP, 100)
    await set_id(api, SPARE, 101)
    issued = await table(api, "datapoints")
    reply = await import_ids(api, source_entry_id=source.entry_id, dry_run=True)
    assert {(c["id"], c["held_by"]) for c in reply["conflicts"]} == {
        (f"datapoints/{number}", PUMP if row["device"] == 100 else SPARE)
        for number, row in issued.items()
    }
    await import_ids(api, source_entry_id=source.entry_id, replace=True)
    await write(api, 1, "off")
    assert server.writes == [("Desk Lamp", "state", "off")]
    [moved] = await api.ok("GET", "/api/devices/100/datapoints/")
    assert moved["id"] > point(server, "Memory", "utilization")


async def test_one_gang_moves_to_a_native_entity(hass, api, server, report):
    relays = server.device("Garden Relays").id
    before = await table(api, "devices"), await table(api, "datapoints")
    with refused("invalid_value", "state-1", "state-2"):
        await set_id(api, PRIVATE, relays, replace=True)
    with refused("id_taken", PRIVATE, "switch.garden_relays_channel_1"):
        await set_id(api, PRIVATE, relays, channel="state-1")
    await set_id(api, PRIVATE, relays, channel="State_Setting_1", replace=True)
    assert (await table(api, "devices"), await table(api, "datapoints")) == before

    await write(api, point(server, "Garden Relays", "state-setting-1"), "on")
    assert (switched_on(hass), server.writes) == ({PRIVATE}, [])
    assert await value_of(api, point(server, "Garden Relays", "state-1")) == "on"
    await write(api, point(server, "Garden Relays", "state-setting-2"), "off")
    assert server.writes == [("Garden Relays", "state-setting-2", "off")]


@pytest.mark.parametrize("channel", [None, "state", "level"])
async def test_moved_light_keeps_its_datapoints(hass, api, server, report, channel):
    [lamp] = await add(hass, Light("Native"))
    old = server.device("Stair Light")
    await set_id(api, lamp, old.id, channel=channel, replace=True)
    await write(api, old.datapoints["level"].id, "40")
    served = await api.ok("GET", f"/api/devices/{old.id}/datapoints/")
    assert {row["name"]: row["value"] for row in served} == {
        "state": "1",
        "level": "40",
    }
    assert hass.states.get(lamp).attributes["brightness"] == 102
    assert server.writes == []


@pytest.mark.parametrize(
    ("device", "name", "off", "on"),
    [
        ("Porch Lamp", "state", "false", "true"),
        ("Hall Sensor", "occupancy", "1", "0"),
        ("Loft Sensor", "occupancy", "OC_UNOCCUPIED", "OC_OCCUPIED"),
    ],
)
async def test_moved_datapoint_keeps_its_words(
    hass, api, server, report, device, name, off, on
):
    await set_id(api, PRIVATE, server.device(device).id, channel=name, replace=True)
    assert await value_of(api, point(server, device, name)) == off
    await hass.services.async_call(
        "input_boolean", "turn_on", {"entity_id": PRIVATE}, blocking=True
    )
    assert await value_of(api, point(server, device, name)) == on


@pytest.mark.parametrize("channel", ["state", "enrgy"])
async def test_channel_that_does_not_suit_is_refused(
    hass, api, server, report, channel
):
    [meter] = await add(hass, Sensor("Meter", 3, "kWh", device_class="energy"))
    pump = server.device("Pond Pump").id
    with refused("invalid_value", meter, "state, power, energy"):
        await set_id(api, meter, pump, channel=channel, replace=True)
    await set_id(api, meter, pump, replace=True)
    assert await value_of(api, point(server, "Pond Pump", "energy")) == "3.00"


async def test_delete_keeps_imported_ids_and_clears_notes(api, server, report):
    before = await table(api, "datapoints")
    pump, state = server.device("Pond Pump").id, point(server, "Pond Pump", "state")
    for path in (f"datapoints/{state}", f"devices/{pump}"):
        assert (await api.send("DELETE", f"/api/{path}/")).status == 204
    before[state]["notes"] = ""
    assert await table(api, "datapoints") == before
    assert (await table(api, "devices"))[pump]["notes"] == ""


async def test_wink_reaches_the_old_device_after_a_part_has_moved(api, server, report):
    relays = server.device("Garden Relays").id
    await set_id(api, PRIVATE, relays, channel="button-1-state", replace=True)
    assert (await api.send("PUT", f"/api/devices/{relays}/wink/")).status == 200
    assert server.winks == ["Garden Relays"]


async def test_second_import_changes_nothing(api, source, report):
    before = await rows(api)
    assert await import_ids(api, source_entry_id=source.entry_id) == report
    assert await rows(api) == before


async def test_renumbered_datapoint_keeps_its_old_id_reserved(
    hass, api, server, source, report
):
    old = server.device("Memory").datapoints["utilization"]
    highest, old.id = old.id, 0
    await import_ids(api, source_entry_id=source.entry_id)
    shape = {"datapoints": [{"id": highest, "name": "state"}]}
    with refused("id_not_replaceable", f"datapoints/{highest}", "Memory"):
        await import_ids(api, ids=[{"entity_id": PRIVATE, "id": 90, "shape": shape}])


async def test_second_datapoint_of_one_name_is_only_reserved(hass, api, server, source):
    twins = server.add("Twins", "sensor", {"humidity!": "1", "other!": "2"})
    twins.datapoints["other"].name = "humidity"
    await poll(hass, source)
    await import_ids(api, source_entry_id=source.entry_id)
    served = await api.ok("GET", f"/api/devices/{twins.id}/datapoints/")
    assert [(row["id"], row["value"]) for row in served] == [
        (twins.datapoints["humidity"].id, "1")
    ]


async def test_unknown_datapoints_value_is_not_kept(api, report):
    assert "Ground floor" not in str(await rows(api))


async def test_listed_rows_rebuild_every_id_in_a_new_entry(hass, admin, api, report):
    [lamp] = await add(hass, Light("Native"))
    await set_id(api, lamp, 50, channel="2")
    await set_id(api, PRIVATE, 50)
    await api.ok("PATCH", f"/api/devices/{(await ids(api))[PUMP]}/", {"notes": "Shed"})
    saved = await rows(api)
    before = await table(api, "devices"), await table(api, "datapoints")
    await hass.config_entries.async_remove(api.entry_id)
    api.attach(await admin.serve("izot"))
    api.secret = await api.admit("panel")
    await import_ids(api, ids=saved)
    assert (await table(api, "devices"), await table(api, "datapoints")) == before
