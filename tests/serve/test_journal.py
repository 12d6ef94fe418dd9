"""A change to the config entry that was lost in a power cut is applied again, once."""

from custom_components.gateway_bridge.serve import journal
from homeassistant.helpers import entity_registry as er
from tests.common import set_options

from .entities import Switch, add


async def test_delete_is_replayed(hass, serve_ihost):
    caller = await serve_ihost(Switch("A"), Switch("B"), Switch("C"), Switch("D"))
    entry = caller.entry
    entries = hass.config_entries
    saved = {"data": dict(entry.data), "options": dict(entry.options)}
    for name in "ABC":
        await caller.delete(name)

    await entries.async_unload(entry.entry_id)
    entries.async_update_entry(entry, **saved)
    er.async_get(hass).async_update_entity("switch.b", new_entity_id="switch.renamed")
    # The power cut also lost the registry entry of a new entity.
    er.async_get(hass).async_remove("switch.c")
    await hass.async_block_till_done()
    await add(hass, Switch("C", unique_id="anew"))
    await entries.async_setup(entry.entry_id)

    assert list(await caller.devices()) == ["D"]
    assert entry.options["exclude_entities"] == [
        "switch.a",
        "switch.renamed",
        "switch.c",
    ]


async def test_old_records_are_dropped(hass, serve_ihost, hass_storage, monkeypatch):
    caller = await serve_ihost(Switch("Pump", unique_id=None))
    await caller.delete("Pump")
    await set_options(hass, caller.entry, entities=["switch.pump"])
    later = journal.time() + 7200
    monkeypatch.setattr(journal, "time", lambda: later)

    await caller.delete("Pump")

    stored = hass_storage[f"gateway_bridge.{caller.entry.entry_id}"]["data"]
    # The first two records were the token and the earlier withdrawal.
    assert list(stored["journal"]) == ["3"]
    assert await caller.devices() == {}
