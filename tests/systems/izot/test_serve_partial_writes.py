"""A write that fails half-way says what it applied, and so does the history."""

import asyncio
import json
from unittest.mock import patch
from xml.etree import ElementTree as ET

import pytest
import yaml

from custom_components.gateway_bridge.model import StorageError
from homeassistant.exceptions import HomeAssistantError
from tests.common import call

from .test_serve_pages import Page

SAVE = "custom_components.gateway_bridge.helpers.storage._StrictStore.async_save"
BULK = [
    {"id": 1, "value": "on", "notes": "x"},
    {"id": 5},
    {"id": 4, "value": "on"},
    {"id": 2, "value": "50"},
]


def from_xml(reply):
    root = ET.fromstring(reply.text)
    results = [
        {
            field.tag: int(field.text) if field.tag == "id" else field.text
            for field in item
        }
        for item in root.find("results")
    ]
    return {"detail": root.findtext("detail"), "results": results}


READERS = {
    "json": lambda reply: reply.json,
    "yaml": lambda reply: yaml.safe_load(reply.text),
    "xml": from_xml,
    "api": lambda reply: json.loads(Page(reply).content),
}


async def writes(hass, api):
    """Return the history's writes, oldest first."""
    history = await call(
        hass, "request_history", config_entry_id=api.entry.entry_id, response=True
    )
    return [
        (row["outcome"], row["entity_ids"], row["values"])
        for row in reversed(history["requests"])
        if row["method"] == "PATCH"
    ]


@pytest.mark.parametrize("name", READERS)
async def test_failed_command_reports_each_item(hass, api, lamp, pump, name):
    pump.fault = HomeAssistantError()
    history = api.entry.runtime_data.api.history
    requests = history.requests

    reply = await api.send("PATCH", f"datapoints/.{name}", BULK)

    assert reply.status == 502
    assert READERS[name](reply) == {
        "detail": "the entity did not carry out the command",
        "results": [
            {"id": 1, "value": "applied", "notes": "skipped"},
            {"id": 5},
            {"id": 4, "value": "failed"},
            {"id": 2, "value": "skipped"},
        ],
    }
    assert history.requests == requests + 1
    assert lamp.commands == ["turn_on"]
    assert await writes(hass, api) == [
        ("done", ["light.lamp"], {"light.lamp": {"on_off": True}}),
        ("failed", ["switch.pump"], {"switch.pump": {"on_off": True}}),
    ]


async def test_history_omits_entities_that_were_never_reached(hass, api, lamp):
    lamp.fault = HomeAssistantError()
    reply = await api.send("PATCH", "datapoints/", BULK)
    values = [result.get("value") for result in reply.json["results"]]
    assert values == ["failed", None, "skipped", "skipped"]
    assert await writes(hass, api) == [
        ("failed", ["light.lamp"], {"light.lamp": {"on_off": True}})
    ]


@pytest.mark.parametrize(
    ("path", "body"), [("datapoints/", BULK[:1]), ("datapoints/1/", BULK[0])]
)
async def test_unsaved_note_does_not_hide_the_command(hass, api, path, body):
    with patch(SAVE, side_effect=StorageError("full")):
        reply = await api.send("PATCH", path, body)
    assert reply.status == 500
    assert reply.json["results"] == [{"id": 1, "value": "applied", "notes": "failed"}]
    assert await writes(hass, api) == [
        ("done", ["light.lamp"], {"light.lamp": {"on_off": True}}),
        ("failed", ["light.lamp"], {}),
    ]


async def test_caller_that_is_paused_half_way_learns_what_was_applied(hass, api, lamp):
    [admin] = [key for key, row in api.entry.subentries.items() if row.title == "admin"]
    turn_on = lamp.async_turn_on

    async def pause_and_turn_on():
        data = {"config_entry_id": api.entry.entry_id, "client_id": admin}
        await asyncio.create_task(call(hass, "update_client", enabled=False, **data))
        await turn_on()

    lamp.async_turn_on = pause_and_turn_on

    reply = await api.send("PATCH", "datapoints/", BULK)

    assert reply.status == 403
    values = [result.get("value") for result in reply.json["results"]]
    assert values == ["applied", None, "failed", "skipped"]
    assert [row[:2] for row in await writes(hass, api)] == [
        ("done", ["light.lamp"]),
        ("refused", ["switch.pump"]),
    ]
