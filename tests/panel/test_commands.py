"""What holds for every command of the panel."""

from unittest.mock import Mock

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.model import NotFoundError
from custom_components.gateway_bridge.panel import commands
from homeassistant.components.websocket_api.const import DATA_CONNECTIONS
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers.dispatcher import DATA_DISPATCHER
from homeassistant.util.async_ import get_scheduled_timer_handles
import homeassistant.util.dt as dt_util
from tests.common import serve, set_options, until
from tests.serve.common import complaints


@pytest.fixture(autouse=True)
async def entry(hass):
    return await serve(hass, "ihost")


async def test_every_command_requires_an_administrator(hass, hass_read_only_user):
    handlers = [
        handler
        for name, (handler, _schema) in hass.data["websocket_api"].items()
        if name.startswith(DOMAIN)
    ]
    assert handlers
    for handler in handlers:
        with pytest.raises(Unauthorized):
            handler(hass, Mock(user=hass_read_only_user), {"id": 1})


@pytest.mark.parametrize(
    ("error", "code", "key"),
    [
        (NotFoundError("lamp"), "home_assistant_error", "not_found"),
        (commands.FieldError("name", "name_taken"), "invalid_field", "name_taken"),
    ],
)
async def test_an_expected_error_is_translatable_and_not_logged(
    hass, open_socket, caplog, error, code, key
):
    async def fail(_hass, _message):
        raise error

    commands.async_register_command(hass, "fail", fail)
    answer = await (await open_socket()).error("fail")
    assert (answer["code"], answer["translation_key"]) == (code, key)
    assert complaints(caplog) == []


async def test_snapshots_are_built_only_while_a_page_is_open(hass, entry, open_socket):
    async def tick():
        for _ in range(2):
            async_fire_time_changed(hass, dt_util.utcnow() + commands.SNAPSHOT_INTERVAL)
            await hass.async_block_till_done()

    build = Mock(return_value="first")
    commands.async_register_snapshots(hass, "watch", build)
    socket = await open_socket()
    await socket.call("watch")
    await tick()
    build.return_value = "second"
    await tick()
    assert [await socket.event(), await socket.event()] == ["first", "second"]

    await socket.client.close()
    await until(lambda: not hass.data[DATA_CONNECTIONS])
    build.reset_mock()
    await set_options(hass, entry, allow_remote=True)
    await tick()
    build.assert_not_called()


async def test_a_closed_page_leaves_no_listener_or_timer(hass, entry, open_socket):
    def running():
        # Storage saves by timer too, so count only the panel's kinds.
        timers = [
            repr(timer)
            for timer in get_scheduled_timer_handles(hass.loop)
            if not timer.cancelled()
        ]
        return (
            hass.bus.async_listeners(),
            sum(map(len, hass.data[DATA_DISPATCHER].values())),
            sum(
                "TrackTimeInterval" in timer or "Debouncer" in timer for timer in timers
            ),
            len(entry.runtime_data.api.history.watchers),
        )

    async def close(socket):
        await socket.client.close()
        await until(lambda: not hass.data[DATA_CONNECTIONS])

    await close(await open_socket())
    before = running()
    socket = await open_socket()
    target = {"config_entry_id": entry.entry_id}
    await socket.call("keep_open")
    await socket.call("callers/subscribe")
    await socket.call("activity/subscribe")
    await socket.call("entities/subscribe", **target)
    await socket.call("entities/explain", entity_id="light.desk", **target)
    await socket.call("timers/subscribe", first_day="2027-01-04")
    assert all(now != then for now, then in zip(running(), before, strict=True))
    await close(socket)
    assert running() == before
