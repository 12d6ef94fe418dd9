"""Deletes the temporary files that a power cut left behind during one of our saves.

Core's `Store` writes a file with a random name and then renames it. All integrations
share that folder and that kind of name, so only the store's key at the start of a file
shows whose it is. A file that ends before the key is left alone.
"""

from contextlib import suppress
from pathlib import Path
import re

from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import STORAGE_DIR

from ..const import DOMAIN

_NAME = "tmp" + 8 * "[a-z0-9_]"
_START = re.compile(
    rb'\{\s*"version": \d+,\s*"minor_version": \d+,\s*"key": "%s\.' % DOMAIN.encode()
)
_START_LENGTH = 128


async def async_delete_leftovers(hass: HomeAssistant) -> None:
    """Delete our temporary files. Call this before any entry can be saving."""
    await hass.async_add_executor_job(_delete, Path(hass.config.path(STORAGE_DIR)))


def _delete(folder: Path) -> None:
    for path in folder.glob(_NAME):
        with suppress(OSError):  # Another integration's save may have just renamed it.
            with path.open("rb") as file:
                start = file.read(_START_LENGTH)
            if _START.match(start):
                path.unlink()
