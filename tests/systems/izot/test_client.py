"""The client's handling of a capability that it has no command for."""

import pytest

from custom_components.gateway_bridge.model import (
    WRITE_ONLY,
    Key,
    Kind,
    UnsupportedError,
)
from custom_components.gateway_bridge.protocols.izot import wire

from .common import connect_izot


async def test_capability_without_a_command_is_refused(hass, server, monkeypatch):
    key = Key(Kind.RUN, "new")
    read_device = wire.read_device

    def with_new_capability(*args):
        device = read_device(*args)
        device.capabilities[key] = WRITE_ONLY
        return device

    monkeypatch.setattr(wire, "read_device", with_new_capability)
    client = (await connect_izot(hass, server)).runtime_data.client

    with pytest.raises(UnsupportedError, match="no command for run"):
        await client.set(f"uid:{server.device('Pond Pump').uid}", {key: True})

    assert (server.polls, server.winks, server.writes) == ([], [], [])
