"""Fixtures for the guard tests."""

from time import monotonic, time
from types import SimpleNamespace

import pytest

from tests.disk import hass_config_dir, hass_storage

from .fixtures import addon, admin, api, file, name, serve_api

__all__ = [
    "addon",
    "admin",
    "api",
    "file",
    "hass_config_dir",
    "hass_storage",
    "name",
    "serve_api",
]


@pytest.fixture
def clock(api, monkeypatch):
    """Freeze the clocks that the limits use. A test advances them through `passed`."""
    clock = SimpleNamespace(passed=0)
    wall = int(time())
    steady = int(monotonic()) + 1
    for target, start in (
        ("protocols.gem.server.login.time", wall),
        ("protocols.serving.accounts.time", wall),
        ("protocols.serving.limits.monotonic", steady),
        ("serve.journal.time", wall),
    ):
        monkeypatch.setattr(
            f"custom_components.gateway_bridge.{target}",
            lambda start=start: start + clock.passed,
        )
    return clock
