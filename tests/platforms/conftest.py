"""A fixture that describes the entities of a simulated iHost, for snapshots."""

import json

import pytest

from tests.common import connect_ihost, until
from tests.systems.ihost.connect.common import rows

RANDOM_ATTRIBUTES = {"access_token", "entity_picture"}


def _describe(hass, entry, row):
    described = {"unique_id": row.unique_id.removeprefix(f"{entry.unique_id}_")}
    if row.entity_category:
        described["category"] = row.entity_category
    if (state := hass.states.get(row.entity_id)) is None:
        return described | {"disabled_by": row.disabled_by}
    shown = {
        key: value
        for key, value in state.attributes.items()
        if key not in RANDOM_ATTRIBUTES
    }
    return described | {"state": state.state} | shown


@pytest.fixture
async def table(hass, ihost):
    """Return a function that describes the iHost's entities of one platform."""
    entry = await connect_ihost(hass, ihost)
    await until(lambda: hass.states.get("sensor.washing_machine_energy").state == "0.0")

    def describe(platform):
        found = {
            row.entity_id: _describe(hass, entry, row)
            for row in rows(hass, entry)
            if row.domain == platform
        }
        # Convert to JSON values, which are the same in every Home Assistant release.
        return json.loads(json.dumps(found))

    return describe
