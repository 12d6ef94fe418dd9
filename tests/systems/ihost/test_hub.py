"""The iHost's own controls send a request only for what they support."""

from unittest.mock import AsyncMock

import pytest

from custom_components.gateway_bridge.model import Key, Kind, Security, UnsupportedError
from custom_components.gateway_bridge.protocols.ihost.api import IHostApi
from custom_components.gateway_bridge.protocols.ihost.hub import Hub


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        (Kind.ON_OFF, True),
        (Kind.SPEAKER, "alert1"),
        (Kind.SECURITY, Security.ARMED_AWAY),
    ],
    ids=["unknown control", "control with its own method", "mode that is not listed"],
)
async def test_an_unsupported_write_neither_reboots_nor_disarms(kind, value):
    api = AsyncMock(IHostApi)
    with pytest.raises(UnsupportedError):
        await Hub(api, pytest.fail).write(Key(kind), value)
    api.call.assert_not_called()
