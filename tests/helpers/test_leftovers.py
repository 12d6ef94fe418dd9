"""The temporary files that a power cut leaves in the storage folder."""

import os
from pathlib import Path
from unittest.mock import patch

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from tests.disk import hass_config_dir, hass_storage

__all__ = ["hass_config_dir", "hass_storage"]


async def interrupted_save(hass, key, *, atomic=True):
    """Return the file that core leaves if it never gets to rename it."""
    store = Store(hass, 1, key, atomic_writes=atomic)
    folder = Path(store.path).parent
    before = set(folder.glob("*"))
    with patch.object(os, "rename"), patch.object(os, "replace"), patch("os.remove"):
        await store.async_save({"key": f"{DOMAIN}.entry", "text": "x" * 1000})
    [file] = set(folder.glob("*")) - before
    assert file.name != key
    return file


async def test_start_deletes_our_temporary_files_and_no_others(hass):
    ours = [
        await interrupted_save(hass, f"{DOMAIN}.entry"),
        await interrupted_save(hass, f"{DOMAIN}.entry.history", atomic=False),
        await interrupted_save(hass, f"{DOMAIN}.cut_short"),
    ]
    os.truncate(ours[-1], 100)
    others = [
        await interrupted_save(hass, key) for key in ("core.other", f"{DOMAIN}_x.entry")
    ]
    folder = ours[0].parent
    for name, content in (
        ("tmpan_empty", b""),
        (f"{DOMAIN}.entry", ours[0].read_bytes()),
        ("tmp_copy_by_hand", ours[0].read_bytes()),
    ):
        others.append(folder / name)
        others[-1].write_bytes(content)
    others.append(folder / "tmpa_folder")
    others[-1].mkdir()

    assert await async_setup_component(hass, DOMAIN, {})

    assert [file for file in ours + others if file.exists()] == others
