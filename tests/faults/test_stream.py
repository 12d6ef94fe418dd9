"""Faults in the iHost's event stream while its REST API works, without polling."""

import pytest

from custom_components.gateway_bridge.protocols.common import sse
from custom_components.gateway_bridge.protocols.ihost import client
from tests.common import until, until_state

from .proxy import halfway, stall
from .test_outages import log_lines

pytestmark = pytest.mark.parametrize("name", ["ihost_v1", "ihost_v2"])


def streams_opened(system):
    return len(system.simulator.received("GET", "/sse/bridge"))


async def until_stream_recovers(hass, system):
    await until(lambda: streams_opened(system) > 1)
    await until_state(hass, system.switch, system.state)
    await system.until_pushing()
    await system.flip()
    await until_state(hass, system.switch, system.state)


@pytest.mark.parametrize("fault", [halfway, stall])
async def test_stream_that_breaks_inside_an_event_is_reopened(
    hass, system, caplog, monkeypatch, fault
):
    if fault is stall:
        monkeypatch.setattr(client, "SILENCE", 0.3)
    await system.connect(hass, system.proxy.address)
    caplog.clear()

    async def once(proxy, reply, writer):
        proxy.fault = None
        await fault(proxy, reply, writer)

    system.proxy.fault = once
    await system.flip()

    await until_stream_recovers(hass, system)
    assert system.proxy.corrupted == 1
    assert not log_lines(caplog)


async def test_half_an_event_is_not_joined_to_the_next_stream(hass, connected, caplog):
    connected.simulator.silence_streams()
    await connected.flip()
    [stream] = connected.simulator.streams
    stream.silent = False
    await connected.simulator.send_raw(b'event: device#v2#deleteDevice\ndata: {"endp')
    connected.simulator.drop_streams()

    await until_stream_recovers(hass, connected)
    assert not log_lines(caplog)


async def test_oversized_event_reopens_the_stream(hass, connected, caplog):
    await connected.simulator.send_raw(b"data: " + b"x" * 2 * sse.MAX_EVENT)
    await connected.flip()

    await until_stream_recovers(hass, connected)
    assert not log_lines(caplog)


async def test_unexpected_error_is_logged_and_the_stream_is_reopened(
    hass, connected, caplog, monkeypatch
):
    def fail(*_):
        monkeypatch.setattr(sse.Decoder, "feed", feed)
        raise ZeroDivisionError

    feed = sse.Decoder.feed
    monkeypatch.setattr(sse.Decoder, "feed", fail)
    await connected.flip()

    await until_stream_recovers(hass, connected)
    assert len(log_lines(caplog)) == 1
