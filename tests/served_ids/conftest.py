"""Fixtures that serve each API with a caller."""

import pytest

from tests.guards.fixtures import addon, admin, api, serve_api

__all__ = ["addon", "admin", "api", "serve_api"]


@pytest.fixture(params=["ihost", "gem", "open_wemo"])
def name(request):
    return request.param
