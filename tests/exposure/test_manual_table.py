"""The manual's table of what each API carries agrees with the code."""

import re

from custom_components.gateway_bridge.exposure import mapping
from custom_components.gateway_bridge.systems.ihost.entity_types import THIRD_PARTY
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from homeassistant.components.sensor import DEVICE_CLASS_UNITS, SensorDeviceClass
from homeassistant.components.valve import ValveEntityFeature
from tests.manual import ROOT

COLUMNS = {
    "iHost": CONTRACTS["ihost"],
    "GEM": CONTRACTS["gem"],
    "IzoT": CONTRACTS["izot"],
    "Open Wemo": CONTRACTS["open_wemo"],
    "Published to an iHost": THIRD_PARTY,
}
OPEN_CLOSE = ValveEntityFeature.OPEN | ValveEntityFeature.CLOSE
ATTRIBUTES = {
    "climate": {"hvac_modes": ["off", "heat"]},
    "cover": {"supported_features": OPEN_CLOSE},
    "event": {"event_types": ["press"]},
    "valve": {"supported_features": OPEN_CLOSE},
}
POSITION = {"supported_features": ValveEntityFeature.SET_POSITION}


def read_table():
    """Return the table's cells, by the first cell of their row and then by column."""
    page = (ROOT / "docs" / "serving.md").read_text(encoding="utf-8")
    section = page.split("\n## Which API carries what\n")[1].split("\n#")[0]
    header, _, *rows = (
        [cell.strip() for cell in line.strip("|").split("|")]
        for line in section.splitlines()
        if line.startswith("|")
    )
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


def names(text):
    return re.findall(r"`(\w+)`", text)


def examples(row, table):
    """Yield a domain and attributes for each kind of entity that a row stands for."""
    if not row.startswith("`sensor`"):
        for domain in names(row):
            yield (
                domain,
                POSITION if "with a position" in row else ATTRIBUTES.get(domain),
            )
        return
    named = {name for other in table if ":" in other for name in names(other)[1:]}
    for device_class in names(row)[1:] or {None, *SensorDeviceClass} - named:
        units = DEVICE_CLASS_UNITS.get(device_class, {None})
        # The iHost's `rssi` is in dBm, which a reading in dB cannot be converted to.
        for unit in units - {"dB"} or units:
            yield "sensor", {"device_class": device_class, "unit_of_measurement": unit}


def cell(hass, offer, domain, attributes):
    entity_id = f"{domain}.example"
    hass.states.async_set(entity_id, "1", attributes)
    device = mapping.describe(hass, entity_id, entity_id)
    device = offer.adapt(device, hass.states.get(entity_id))
    if not (offer.has_domain_of(entity_id) and offer.carries(device)):
        return "No"
    return "Yes (new)" if offer.is_new_type(entity_id, device) else "Yes"


async def test_each_cell_is_right(hass):
    table = read_table()
    for row, cells in table.items():
        for example in examples(row, table):
            actual = {
                column: cell(hass, offer, *example) for column, offer in COLUMNS.items()
            }
            assert cells == actual, example


def test_table_has_every_api_and_domain():
    table = read_table()
    listed = {domain for row in table for domain, _ in examples(row, table)}
    assert listed == {name for offer in COLUMNS.values() for name in offer.domains}
    assert all(contract in COLUMNS.values() for contract in CONTRACTS.values())
