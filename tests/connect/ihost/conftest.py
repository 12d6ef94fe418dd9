"""Keeps the tests of a connected iHost quick, and on their own ports."""

import pytest

from custom_components.gateway_bridge.connect import coordinator
from custom_components.gateway_bridge.connect.flows import ihost as flow
from custom_components.gateway_bridge.protocols.ihost import api


@pytest.fixture(autouse=True)
def _quick(monkeypatch, ihost):
    monkeypatch.setattr(flow, "PORTS", (ihost.port,))
    monkeypatch.setattr(api, "LINK_POLL", 0.01)
    monkeypatch.setattr(coordinator, "FIRST_RETRY", 0.01)
