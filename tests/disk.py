"""Stores on a real disk, for the tests that import these fixtures."""

from unittest.mock import patch

import pytest

from homeassistant.helpers import storage
from homeassistant.util.file import WriteError


@pytest.fixture
def hass_storage():
    """Leave core's stores unmocked."""


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


def full_disk():
    """Make every write to the real disk within a `with` block fail."""
    return patch.object(storage, "write_utf8_file_atomic", side_effect=WriteError)


def disk_with_room_for(writes):
    """Let a number of writes succeed within a `with` block, and fail all later ones."""
    write = storage.write_utf8_file_atomic
    left = iter(range(writes))

    def write_or_fail(*args, **kwargs):
        if next(left, None) is None:
            raise WriteError
        write(*args, **kwargs)

    return patch.object(storage, "write_utf8_file_atomic", write_or_fail)
