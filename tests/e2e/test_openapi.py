"""The OpenAPI documents in a real Home Assistant of the newest version."""

import pytest

from .harness import DOMAIN

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def configuration():
    return "input_boolean: {pump: }"


@pytest.mark.parametrize(
    ("api", "body", "field", "limit"),
    [
        ("gem", "Command", "level", {"maximum": 100}),
        ("ihost", "DeviceChange", "name", {"maxLength": 128}),
        ("izot", "DeviceChange", "notes", {"maxLength": 2000}),
        ("open_wemo", "NewTimer", "days", {"maxItems": 7}),
    ],
)
async def test_document_has_the_limits_of_the_validators(hass, api, body, field, limit):
    await hass.serve(api, entities=["input_boolean.pump"])
    base = f"{hass.url}/api/{DOMAIN}/{api}"

    async with hass.session.get(f"{base}/openapi.json") as reply:
        document = await reply.json()

    assert document["servers"] == [{"url": base}]
    schema = document["components"]["schemas"][body]["properties"][field]
    assert schema.items() >= limit.items()
