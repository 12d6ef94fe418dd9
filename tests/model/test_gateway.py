"""A gateway's listeners, and the text of its errors."""

import pytest

from custom_components.gateway_bridge.model import (
    Added,
    Category,
    Device,
    Gateway,
    RejectedError,
)


class FakeGateway(Gateway):
    """A gateway to which a test adds devices."""

    def put(self, device):
        self._put(device)

    async def set(self, device_id, values):
        raise NotImplementedError


def test_listener_that_raises_does_not_stop_other_listeners(caplog):
    gateway = FakeGateway()
    heard = []
    gateway.subscribe(lambda _: 1 / 0)
    gateway.subscribe(heard.append)
    lamp = Device(id="1", name="Lamp", category=Category.LIGHT, capabilities={})
    gateway.put(lamp)
    assert heard == [Added(lamp)]
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize("control", ["\n", "\r\n", "\x1b", "\0", "\x85", "\u2028"])
def test_error_text_is_one_line(control):
    assert str(RejectedError(f"Küche{control}ERROR forged")) == "Küche ERROR forged"
