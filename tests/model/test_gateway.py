"""What every gateway does for its listeners and its log."""

import pytest

from custom_components.gateway_bridge.model import (
    Added,
    Category,
    Device,
    Gateway,
    RejectedError,
)


class Shelf(Gateway):
    """A gateway that is given its devices."""

    def put(self, device):
        self._put(device)

    async def set(self, device_id, values):
        raise NotImplementedError


def test_listener_that_raises_hides_nothing_from_the_rest(caplog):
    gateway, heard = Shelf(), []
    gateway.subscribe(lambda _: 1 / 0)
    gateway.subscribe(heard.append)
    lamp = Device(id="1", name="Lamp", category=Category.LIGHT, capabilities={})
    gateway.put(lamp)
    assert heard == [Added(lamp)]
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize("control", ["\n", "\r\n", "\x1b", "\0", "\x85", "\u2028"])
def test_error_text_is_one_line(control):
    assert str(RejectedError(f"Küche{control}ERROR forged")) == "Küche ERROR forged"
