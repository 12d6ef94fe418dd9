"""Exposed entities as zones, macros and rows."""

import json
from unittest.mock import patch

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar, entity_registry as er
from homeassistant.helpers.storage import Store
from tests.common import set_options
from tests.serve.common import complaints
from tests.serve.entities import (
    BinarySensor,
    Cover,
    Fan,
    Humidifier,
    Light,
    Lock,
    PositionValve,
    Sensor,
    Siren,
    Switch,
    Valve,
    add,
)

TABLES = ("zone", "subsystem", "device", "site_space", "macro", "attribute")
ON_OFF_LIGHT = {"supported_color_modes": {"onoff"}, "color_mode": "onoff"}
PLAIN_COVER = {"supported_features": 3, "current_cover_position": None}


def household():
    return [
        Light("Lamp"),
        Light("Bulb", **ON_OFF_LIGHT),
        Switch("Pump"),
        Fan("Fan"),
        Cover("Blind"),
        Cover("Awning", **PLAIN_COVER),
        Cover("Garage", device_class="garage", **PLAIN_COVER),
        Valve("Tap"),
        PositionValve("Mixer"),
        Lock("Door"),
        Sensor("Attic", 68, "°F", device_class="temperature"),
        Sensor("Rain", 1.5, "mm"),
        Sensor("Mode", "eco"),
        BinarySensor("Window", device_class="window"),
    ]


async def test_exposed_entities_appear_in_the_tables(hass, serve_gem, movie, snapshot):
    heating = {"hvac_modes": ["off", "heat"], "current_temperature": 19.5}
    hass.states.async_set("climate.hall", "heat", heating)
    api = await serve_gem(entities=[])
    # One at a time, so that the ids are known.
    selection = []
    for entity_id in [
        *await add(hass, *household()),
        "climate.hall",
        "script.movie_time",
    ]:
        await set_options(
            hass, api.entry, entities=(selection := [*selection, entity_id])
        )
        await api.ids()
    assert snapshot == {
        table: [json.dumps(row, ensure_ascii=False) for row in await api.rows(table)]
        for table in TABLES
    }


async def test_a_command_shows_in_the_next_read(serve_gem):
    api = await serve_gem(*household())
    for name, action, level, expected in (
        ("lamp", "on", 1, ("on", 1)),
        ("lamp", "set_level", 40.4, ("on", 40)),
        ("lamp", "off", 100, ("off", 0)),
        ("lamp", "on", None, ("on", 40)),
        ("lamp", "on", 0.2, ("off", 0)),
        ("bulb", "on", 100, ("on", None)),
        ("pump", "on", 100, ("on", None)),
        ("pump", "on", 0, ("off", None)),
        ("fan", "set_level", 30, ("on", 30)),
        ("fan", "set_level", 0, ("off", 0)),
        ("blind", "set_level", 20, ("open", 20)),
        ("blind", "stop", None, ("open", 20)),
        ("blind", "open", None, ("open", 100)),
        ("blind", "set_level", 0, ("closed", 0)),
        ("awning", "open", None, ("open", 100)),
        ("awning", "open", 0, ("closed", 0)),
        ("garage", "open", None, ("open", None)),
        ("garage", "close", None, ("closed", None)),
        ("tap", "on", None, ("on", None)),
        ("mixer", "set_level", 35, ("open", 35)),
        ("door", "unlock", None, ("unlocked", None)),
        ("door", "lock", None, ("locked", None)),
    ):
        step = (name, action, level)
        assert (await api.command(name, action, level=level)).status == 200, step
        [row] = [row for row in await api.rows("zone") if row["name"] == name]
        assert (row["state"], row.get("level")) == expected, step


async def test_bad_input_changes_nothing(hass, serve_gem, movie, caplog):
    api = await serve_gem(*(fakes := household()), also=["script.movie_time"])
    ids = await api.ids()
    lamp = {"zone": ids["lamp"], "action": "on"}
    commands = {
        "malformed body": [
            b"",
            [],
            1,
            {},
            *(lamp | {"zone": bad} for bad in (True, [1], 1.5, "x")),
        ],
        "unknown zone": [lamp | {"zone": bad} for bad in (0, -1, 99, 1e300)],
        "invalid action": [
            *(lamp | {"action": bad} for bad in (None, ["on"], "unlock", "")),
            *(lamp | {"zone": ids[name]} for name in ("door", "rain", "garage")),
            {"zone": ids["pump"], "action": "set_level", "level": 5},
            {"zone": ids["awning"], "action": "stop"},
        ],
        "invalid level": [
            *(lamp | {"level": bad} for bad in (-1, 101, "4,0", True, {})),
            lamp | {"action": "set_level"},
        ],
    }
    macros = {
        "malformed body": [
            {},
            {"macro_id": "movie_time"},
            {"macro_id": True},
            {"macro": []},
        ],
        "unknown macro": [{"macro_id": 2}, {"macro": "lamp"}, {"macro": ""}],
    }
    for action, table in (("command", commands), ("macro", macros)):
        for message, bodies in table.items():
            for body in bodies:
                status, reply = await api.send(f"POST control/{action}", body)
                expected = 404 if message.startswith("unknown") else 400
                assert (status, reply["message"]) == (expected, message), body
    for table in ("user", "account", "role", "request_history", "Zone"):
        assert (await api.send(f"GET data/{table}")).body["message"] == "unknown entity"
    assert not any(fake.commands for fake in fakes)
    assert (movie, complaints(caplog)) == ([], [])


async def test_query_parameters_filter_the_rows(serve_gem):
    api = await serve_gem(Light("Lamp", is_on=True), Switch("Pump"))
    for query, names in {
        "state=on": ["lamp"],
        "label=Pump&enabled=true": ["pump"],
        "level=1e2": ["lamp"],
        "site_space_id=null&control=switch": ["pump"],
        "enabled=1": [],
        "id=1&id=2": [],
        "nothing=": [],
    }.items():
        assert list(await api.ids(f"zone?{query}")) == names, query


async def test_command_to_an_unavailable_or_failing_entity_gives_502(serve_gem):
    api = await serve_gem(lamp := Light("Lamp"))
    lamp.fault = HomeAssistantError("http://admin:hunter2@lamp")
    status, reply = await api.command("lamp", "on")
    assert (status, reply["error"]) == (502, "command_failed")
    assert "hunter2" not in reply["message"]
    lamp.report(available=False)
    [row] = await api.rows("zone")
    assert (row["control"], row["state"], row["online"]) == ("dimmer", None, False)
    assert (await api.command("lamp", "on")).status == 502
    assert len(lamp.commands) == 1


async def test_tables_reveal_nothing_about_unexposed_entities(hass, serve_gem, movie):
    device = {"identifiers": {("fake", "1")}, "name": "Vault Controller"}
    lock = Lock("Vault", device_info=device)
    api = await serve_gem(lock, Switch("Pump"), also=["script.movie_time"])
    cellar = ar.async_get(hass).async_create("Cellar")
    er.async_get(hass).async_update_entity(lock.entity_id, area_id=cellar.id)

    async def words():
        text = str([await api.rows(table) for table in TABLES]).lower()
        return [
            word
            for word in ("vault", "cellar", "lock", "movie", "panel")
            if word in text
        ]

    assert await words() == ["vault", "cellar", "lock", "movie"]
    [zone] = (await api.ids("zone?control=lock")).values()
    await set_options(hass, api.entry, entities=["switch.pump"])
    assert await words() == []
    replies = [
        await api.send("POST control/command", {"zone": zone_id, "action": "unlock"})
        for zone_id in (zone, 99)
    ]
    assert replies[0] == replies[1]
    assert (await api.send("POST control/macro", {"macro_id": 1})).status == 404


async def test_ids_survive_selection_changes_renames_and_reloads(hass, serve_gem):
    api = await serve_gem(Switch("Pump"))
    assert await api.ids() == {"pump": 1}
    [twin] = await add(hass, Switch("Twin"))
    await set_options(hass, api.entry, entities=[twin])
    assert await api.ids() == {"twin": 2}
    await set_options(hass, api.entry, entities=[twin, "switch.pump"])
    er.async_get(hass).async_update_entity(twin, name="Pump", new_entity_id="switch.b")
    await hass.async_block_till_done()
    assert await api.ids() == {"pump": 1, "pump_2": 2}
    await hass.config_entries.async_reload(api.entry.entry_id)
    await api.log_in()
    assert await api.ids() == {"pump": 1, "pump_2": 2}


async def test_an_id_that_is_not_saved_is_not_served(serve_gem):
    api = await serve_gem(Switch("Pump"))
    with patch.object(Store, "_async_write_data", side_effect=OSError):
        assert await api.ids() == {}
    assert await api.ids() == {"pump": 1}


@pytest.mark.parametrize("macro", [1, "1", " MOVIE time "])
async def test_macro_runs_by_label_or_id(hass, serve_gem, movie, macro):
    api = await serve_gem(also=["script.movie_time"])
    assert (await api.send("POST control/macro", {"macro": macro})).status == 200
    await hass.async_block_till_done()
    assert len(movie) == 1


async def test_level_may_be_quoted(serve_gem):
    caller = await serve_gem(Light("Lamp"))
    assert (await caller.command("lamp", "on", level="40")).status == 200
    assert (await caller.rows("zone"))[0]["level"] == 40


@pytest.mark.parametrize("kind", [Siren, Humidifier])
async def test_siren_and_humidifier_are_switch_zones(serve_gem, kind):
    api = await serve_gem(entity := kind("Thing"))
    assert (await api.command("thing", "on")).status == 200
    [row] = await api.rows("zone")
    assert (row["control"], row["state"]) == ("switch", "on")
    assert entity.commands == ["turn_on"]
