"""The client's handling of unknown capabilities, and of its background task."""

from dataclasses import replace

import pytest

from custom_components.gateway_bridge.model import (
    HUB_ID,
    WRITE_ONLY,
    Key,
    Kind,
    UnsupportedError,
)
from custom_components.gateway_bridge.protocols.gem import api
from homeassistant.helpers import issue_registry as ir

from .common import poll


@pytest.mark.parametrize("device_id", [HUB_ID, "11"])
async def test_capability_without_a_command_is_refused(
    gem, entry, monkeypatch, device_id
):
    client = entry.runtime_data.client
    key = Key(Kind.IDENTIFY, "1")
    device = replace(client.require(device_id), capabilities={key: WRITE_ONLY})
    monkeypatch.setattr(client, "require", lambda _: device)

    with pytest.raises(UnsupportedError, match="no command for identify"):
        await client.set(device_id, {key: True})

    assert (gem.commands, gem.macros_run) == ([], [])


async def test_unexpected_error_in_token_renewal_raises_a_repair(
    hass, gem, entry, monkeypatch
):
    async def fail(*_):
        raise RuntimeError

    monkeypatch.setattr(api, "log_in", fail)
    gem.expire_tokens()

    await poll(hass, entry)

    issues = ir.async_get(hass).issues.values()
    assert "task_failed" in {issue.translation_key for issue in issues}
