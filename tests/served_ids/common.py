"""Sets, lists and uses the ids of any served API."""

from contextlib import contextmanager

import pytest

from homeassistant.components.persistent_notification import (
    _async_get_or_create_notifications,
)
from homeassistant.exceptions import ServiceValidationError
from tests.callers.common import act
from tests.serve.common import ON

PRIVATE = "input_boolean.private"


def old_id(api, number=40):
    """Return an id such as the API's own gateway gives out."""
    texts = {"ihost": f"a4c1380000{number}", "open_wemo": f"uuid:Socket-1_0-22{number}"}
    return texts.get(api.name, number)


async def reload(hass, api):
    assert await hass.config_entries.async_reload(api.entry_id)
    await hass.async_block_till_done()
    await api.resume()


async def set_id(api, entity_id, served_id, **fields):
    return await act(api, "set_served_id", entity_id=entity_id, id=served_id, **fields)


async def import_ids(api, **fields):
    return await act(api, "import_served_ids", **fields)


async def rows(api):
    return (await act(api, "list_served_ids"))["ids"]


async def ids(api):
    """Return the listed ids by entity."""
    return {row["entity_id"]: row["id"] for row in await rows(api)}


async def shown(api, **options):
    """Return the name of each id that a caller is shown."""
    found = await api.ok("GET", api.listing, **options)
    if isinstance(found, dict):
        found = found.get("devices", found.get("data", {}).get("device_list"))
    return {
        row.get("serial_number", row.get("id")): row.get("label", row["name"])
        for row in found
    }


async def turn_on(api, served_id, **options):
    """Switch an id on as the API's clients do, and return whether that succeeded."""
    request = {
        "ihost": ("PUT", f"{api.listing}/{served_id}", {"state": ON}),
        "gem": ("POST", "/api/control/command", {"zone": served_id, "action": "on"}),
        "open_wemo": ("POST", f"{api.listing}/{served_id}/on"),
    }.get(api.name)
    if request is None:
        path = f"{api.listing}{served_id}/?ref_type=id&depth=1"
        device = await api.send("GET", path, **options)
        if not api.succeeded(device):
            return False
        [point] = device.json["datapoints"]
        request = ("PUT", f"/api/datapoints/{point}/", {"value": "on"})
    return api.succeeded(await api.send(*request, **options))


def notices(hass):
    return [n["message"] for n in _async_get_or_create_notifications(hass).values()]


def switched_on(hass):
    """Return the toggles that are on."""
    states = hass.states.async_all("input_boolean")
    return {state.entity_id for state in states if state.state == "on"}


@contextmanager
def refused(key, *named):
    """Expect an action to be refused with a message that names some things."""
    with pytest.raises(ServiceValidationError) as caught:
        yield
    assert caught.value.translation_key == key
    for name in named:
        assert str(name) in str(caught.value)
