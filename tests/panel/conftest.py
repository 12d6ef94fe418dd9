"""Fixtures for the tests of the panel's commands."""

import pytest

from tests.serve.fixtures import serve_ihost, session

from .socket import PanelSocket

__all__ = ["serve_ihost", "session"]


@pytest.fixture
def open_socket(hass, hass_ws_client):
    """Return a function that connects as the administrator. Add an entry first."""

    async def connect(*token):
        return PanelSocket(await hass_ws_client(hass, *token))

    return connect
