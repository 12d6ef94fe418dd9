"""What the integration's page offers for each kind of entry."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.const import DOMAIN

from .common import start_flow


@pytest.mark.parametrize(
    ("data", "has_options", "subentries"),
    [
        ({"system": "ihost"}, True, []),
        ({"system": "gem"}, True, []),
        ({"system": "izot"}, False, []),
        ({"system": "open_wemo"}, False, []),
        ({"system": "wemo"}, False, []),
        ({"system": "serve", "contract": "ihost"}, True, ["token"]),
        ({"system": "serve", "contract": "gem"}, True, ["account"]),
        ({"system": "serve", "contract": "izot"}, True, ["account"]),
        ({"system": "serve", "contract": "open_wemo"}, True, ["key"]),
        pytest.param({}, False, [], id="an ignored discovery"),
    ],
)
async def test_entry_offers_the_options_and_subentries_of_its_system(
    hass, data, has_options, subentries
):
    await start_flow(hass, "serve")  # This loads the flow's module.
    entry = MockConfigEntry(domain=DOMAIN, data=data)
    assert entry.supports_options is has_options
    assert list(entry.supported_subentry_types) == subentries
