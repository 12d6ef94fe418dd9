"""Polling a server: its clock, paged lists and changing ids."""

from datetime import datetime, timedelta

from aiohttp import web
import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.common import call
from tests.simulators.izot import IzotSimulator

from .common import connect_izot, poll, state

PUMP = "switch.pond_pump"


class InterceptedSimulator(IzotSimulator):
    """A server whose replies `intercept(request)` can replace."""

    intercept = staticmethod(lambda request: None)

    def add_routes(self, app):
        @web.middleware
        async def middleware(request, handler):
            reply = self.intercept(request)
            return await handler(request) if reply is None else reply

        app.middlewares.append(middleware)
        super().add_routes(app)


@pytest.fixture
async def server(socket_enabled):
    async with InterceptedSimulator() as simulator:
        yield simulator


async def test_poll_asks_for_changes_by_the_servers_clock(hass, server):
    entry = await connect_izot(hass, server)
    for value in ("on", "off"):
        server.advance(30)
        stamp = server.report("Pond Pump", "state", value).timestamp
        await poll(hass, entry)
        assert state(hass, PUMP) == value
    await poll(hass, entry)

    changed = ["/api/datapoints/", "/api/devices/"]
    quiet = ["/api/datapoints/"]
    assert [request.path for request in server.requests] == changed * 2 + quiet
    after = datetime.fromisoformat(server.requests[-1].query["after"])
    assert after == stamp - timedelta(seconds=1)


async def test_updates_continue_after_the_servers_clock_is_set_back(
    hass, server, poll_in_a_minute
):
    entry = await connect_izot(hass, server)
    server.advance(-86400)
    server.report("Pond Pump", "state", "on")
    await poll_in_a_minute(entry)
    assert state(hass, PUMP) == "on"

    for value in ("off", "on"):
        server.advance(30)
        server.report("Pond Pump", "state", value)
        await poll(hass, entry)
        assert state(hass, PUMP) == value


async def test_entities_follow_added_removed_and_inactive_devices(
    hass, server, poll_in_a_minute
):
    entry = await connect_izot(hass, server)
    server.add("Fountain", "simple", {"state": "on"})
    server.report("Pond Pump", "temperature", "12")
    await poll(hass, entry)
    assert state(hass, "switch.fountain") == "on"
    assert state(hass, "sensor.pond_pump_temperature") == "12"

    server.remove("Fountain")
    server.device("Pond Pump").active = "pending"
    server.device("Shed Heater").active = "marginal"
    await poll_in_a_minute(entry)
    assert state(hass, "switch.fountain") == state(hass, PUMP) == "unavailable"
    assert state(hass, "switch.shed_heater") == "off"


@pytest.mark.parametrize("omit", [set(), {"uid"}, {"uid", "devid"}])
@pytest.mark.parametrize("reuse", [False, True])
async def test_entities_and_commands_survive_renumbering(hass, server, reuse, omit):
    server.omit = omit
    server.remove("LED")  # Without a uid, the two LEDs cannot be told apart.
    entry = await connect_izot(hass, server)
    before = {current.entity_id: current.state for current in hass.states.async_all()}

    server.renumber(reuse=reuse)
    await poll(hass, entry)
    assert {
        current.entity_id: current.state for current in hass.states.async_all()
    } == before

    # A command that comes before the next poll must not reach another device.
    server.renumber(reuse=reuse)
    await call(hass, "switch.turn_on", PUMP)
    server.renumber(reuse=reuse)
    await call(hass, "button.press", "button.pond_pump_identify")
    assert server.writes == [("Pond Pump", "state", "on")]
    assert server.winks == ["Pond Pump"]


async def test_write_is_retried_after_renumbering(hass, server):
    await connect_izot(hass, server)

    def intercept(request):
        if len(server.received("PATCH")) == 1 and request.method == "PATCH":
            server.renumber()

    server.intercept = intercept
    await call(hass, "switch.turn_on", PUMP)
    assert server.writes == [("Pond Pump", "state", "on")]


async def test_datapoint_without_a_device_causes_only_one_full_read(hass, server):
    entry = await connect_izot(hass, server)
    stray = [{"id": 999, "name": "state"}, {"name": "no id"}, None]
    server.intercept = lambda request: (
        web.json_response(stray) if "after" in request.query else None
    )
    for _ in range(3):
        await poll(hass, entry)
    assert len(server.received("GET", "/devices/")) == 1


@pytest.mark.parametrize(
    "variant",
    [
        {"page_size": 7, "link_base": "http://elsewhere.invalid"},
        {"ignore_query": True},
        {"ignore_query": True, "page_size": 7},
        {"omit": {"timestamp", "read_only", "active", "hidden"}},
    ],
)
async def test_paging_ignored_filters_and_missing_fields_are_supported(
    hass, server, variant
):
    vars(server).update(variant)
    entry = await connect_izot(hass, server)
    server.report("Study Blind", "position", "0")
    await poll(hass, entry)
    await call(hass, "switch.turn_on", PUMP)
    assert (state(hass, "cover.study_blind"), state(hass, PUMP)) == ("closed", "on")


@pytest.mark.parametrize(
    ("status", "text"),
    [
        (500, "<h1>Server Error</h1>"),
        (503, '{"value": []}'),
        (200, "<html>"),
        (200, "{}"),
        (200, '{"results": [], "next": "/?page=2"}'),
    ],
)
async def test_bad_reply_makes_entities_unavailable_until_a_good_one(
    hass, server, status, text
):
    entry = await connect_izot(hass, server)
    server.intercept = lambda _: web.Response(status=status, text=text)
    await poll(hass, entry)
    assert state(hass, PUMP) == "unavailable"
    assert isinstance(entry.runtime_data.last_exception, HomeAssistantError)

    del server.intercept
    await poll(hass, entry)
    assert state(hass, PUMP) == "off"
    assert server.requests[-1].query == {"depth": "2"}


async def test_a_rejected_value_gives_the_reason(hass, server):
    await connect_izot(hass, server)
    refusal = web.json_response({"value": ["Too warm."]}, status=400)
    server.intercept = lambda request: refusal if request.method == "PATCH" else None
    with pytest.raises(HomeAssistantError, match="Too warm"):
        await call(hass, "switch.turn_on", PUMP)
