"""Fixtures that serve each contract with a caller."""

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
    """Stop the clocks that limits go by. A test adds seconds to `passed`."""
    clock, wall, steady = SimpleNamespace(passed=0), int(time()), int(monotonic()) + 1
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
