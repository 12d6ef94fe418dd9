"""Helpers for the tests of third-party devices, cameras and cards."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest

from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError
from tests.common import call

both_versions = pytest.mark.parametrize("version", [1, 2])

PAGE = "http://127.0.0.1/card"
CARD = {
    "web_settings": {"dimensions": [{"src": PAGE, "size": "1×1"}], "default": "1×1"}
}
SOUND = {
    "type": "play_sound",
    "sound": {"name": "alarm1", "volume": 50, "countdown": 10},
}


def refusal(reply):
    """Return why an event was refused as invalid."""
    assert reply["header"]["name"] == "ErrorResponse", reply
    assert reply["payload"]["type"] == "INVALID_PARAMETERS"
    return reply["payload"]["description"]


def accepted(reply):
    """Return whether a report was accepted."""
    return (reply["header"]["name"], reply["payload"]) == ("Response", {})


async def revoke_oldest(hass, entry):
    """Revoke the client that was linked first."""
    target = {"config_entry_id": entry.entry_id}
    listed = await call(hass, "list_clients", response=True, **target)
    client_id = listed["clients"][0]["client_id"]
    await call(hass, "revoke_client", client_id=client_id, **target)


async def reload(hass, entry):
    """Reload an entry."""
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()


@contextmanager
def full_disk():
    """Make every write within a `with` block fail."""
    with patch.object(Store, "_async_write_data", side_effect=WriteError):
        yield
