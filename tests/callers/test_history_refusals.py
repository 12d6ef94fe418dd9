"""The request history says what a refused request tried, and why it was refused."""

import pytest

from tests.guards.contracts import PUMP, SPARE
from tests.serve.common import ON
from tests.serve.entities import AlarmPanel, add

from .common import act, add_guest

UNKNOWN = "987654"
in_path = pytest.mark.parametrize("name", ["ihost", "izot", "open_wemo"])


async def newest(api):
    return (await act(api, "request_history", limit=1))["requests"][0]


async def pump_id(api):
    if api.name != "izot":
        return api.ids["Pump"]
    points = await api.ok("GET", "/api/datapoints/")
    [point] = (row for row in points if f"/devices/{api.ids['Pump']}/" in row["device"])
    return point["id"]


def turn_on(api, served_id):
    return {
        "ihost": ("PUT", f"{api.listing}/{served_id}", {"state": ON}),
        "izot": ("PUT", f"/api/datapoints/{served_id}/", {"value": "on"}),
        "open_wemo": ("POST", f"{api.listing}/{served_id}/on"),
    }[api.name]


@in_path
@pytest.mark.parametrize("entities", [[PUMP], [SPARE]])
async def test_command_beyond_the_access_names_its_entity_only_in_the_history(
    hass, api, entities
):
    guest = await add_guest(api, access="read", entities=entities)
    before = hass.states.get(PUMP)
    served_id = await pump_id(api)
    reply = await guest.send(*turn_on(api, served_id))
    row = await newest(api)
    assert (row["reason"], row["error"]) == ("role_denied", None)
    assert (row["entity_ids"], row["values"]) == ([PUMP], {})
    assert hass.states.get(PUMP) is before

    missed = await guest.send(*turn_on(api, UNKNOWN))
    assert missed.status == reply.status
    # An Open Wemo error repeats the id that was asked for.
    assert missed.text == reply.text.replace(str(served_id), UNKNOWN)
    assert (await newest(api))["entity_ids"] == []


@pytest.mark.parametrize("name", ["ihost"])
async def test_refused_disarming_names_the_alarm_panel(hass, serve_api, name):
    [panel] = await add(hass, AlarmPanel("House"))
    api = await serve_api(name, panel)
    guest = await add_guest(api, access="read")
    await guest.send("PUT", "/open-api/v2/rest/security/disable")
    row = await newest(api)
    assert (row["reason"], row["entity_ids"]) == ("role_denied", [panel])


@in_path
async def test_request_that_is_not_denied_has_an_error_code(hass, api):
    async def result(*request):
        await api.send(*request)
        row = await newest(api)
        return row["outcome"], row["error"]

    command = turn_on(api, await pump_id(api))
    assert await result(*command) == ("done", None)
    assert await result(*turn_on(api, UNKNOWN)) == ("refused", "not_found")
    assert await result("GET", "/no/such/path") == ("refused", "not_found")
    hass.states.async_set(PUMP, "unavailable")
    await hass.async_block_till_done()
    assert await result(*command) == ("failed", "offline")
