"""The served API's background tasks belong to its config entry."""

from unittest.mock import patch

from custom_components.gateway_bridge.helpers.issues import TASK_FAILED
from custom_components.gateway_bridge.protocols.ihost.server.external_store import (
    ExternalDeviceStore,
)
from tests.common import issues, until
from tests.serve.common import ON

from .common import accepted, reload


async def test_unexpected_error_while_saving_states_raises_a_repair(
    hass, caller, addon, caplog
):
    await addon.register(addon.endpoint())

    with patch.object(ExternalDeviceStore, "_save", side_effect=KeyError("bug")):
        assert accepted(await addon.report("kettle", state=ON))
        await until(lambda: issues(hass, TASK_FAILED))

    assert "Unexpected error in iHost API: saving reported states" in caplog.text
    await reload(hass, caller.entry)
    assert await caller.state("Kettle") == ON
