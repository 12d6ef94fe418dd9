"""Home Assistant's own entities, which the demo serves to outside callers."""

from tests.e2e.harness import Hass

# Core's demo integration would bury the gateways under a hundred entities of its own.
CONFIGURATION = """\
energy:
history:
logbook:

input_boolean:
  coffee_maker:
    name: Coffee maker
    icon: mdi:coffee-maker

input_number:
  study_temperature:
    name: Set the study temperature
    min: 10
    max: 35
    step: 0.5
    initial: 21.5

template:
  - light:
      - name: Desk lamp
        unique_id: desk_lamp
        turn_on: []
        turn_off: []
        set_level: []
  - cover:
      - name: Study blind
        unique_id: study_blind
        device_class: blind
        set_cover_position: []
  - sensor:
      - name: Study temperature
        unique_id: study_temperature
        device_class: temperature
        unit_of_measurement: °C
        state: "{{ states('input_number.study_temperature') }}"
"""

SWITCH_NAME = "Coffee maker"
EXPOSED = [
    "cover.study_blind",
    "input_boolean.coffee_maker",
    "light.desk_lamp",
    "sensor.study_temperature",
]


async def furnish(hass: Hass) -> None:
    """Give a first state to the entities that only remember their last command."""
    await hass.call("light.turn_on", entity_id="light.desk_lamp", brightness_pct=60)
    await hass.call(
        "cover.set_cover_position", entity_id="cover.study_blind", position=100
    )


async def serve(hass: Hass, contract: str) -> str:
    """Serve the entities under a contract, and return the new entry's id."""
    return await hass.serve(contract, entities=EXPOSED)
