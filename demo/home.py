"""Home Assistant's configuration, with the entities that the demo serves."""

from pathlib import Path
import shutil

from tests.e2e.harness import ROOT, Hass

# Core's demo integration would bury the gateways under a hundred entities of its own.
CONFIGURATION = """\
energy:
history:
logbook:

automation: !include automations.yaml
scene: !include scenes.yaml
script: !include scripts.yaml

climate:
  - platform: generic_thermostat
    name: Study thermostat
    unique_id: study_thermostat
    heater: input_boolean.study_heater
    target_sensor: sensor.study_temperature
    initial_hvac_mode: heat
    target_temp: 20

input_boolean:
  coffee_maker:
    name: Coffee maker
    icon: mdi:coffee-maker
  study_heater:
    name: Study heater
    icon: mdi:radiator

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
THERMOSTAT = "climate.study_thermostat"
EXPOSED = [
    "cover.study_blind",
    "input_boolean.coffee_maker",
    "light.desk_lamp",
    "sensor.study_temperature",
]


def prepare(directory: Path) -> None:
    """Add the blueprints, and the files that Home Assistant's editors save to."""
    shutil.copytree(ROOT / "blueprints", directory / "blueprints")
    for name, empty in (("automations", "[]"), ("scenes", "[]"), ("scripts", "{}")):
        (directory / f"{name}.yaml").write_text(empty, encoding="utf-8")


async def set_initial_states(hass: Hass) -> None:
    """Command the optimistic template entities, which have no state until then."""
    await hass.call("light.turn_on", entity_id="light.desk_lamp", brightness_pct=60)
    await hass.call(
        "cover.set_cover_position", entity_id="cover.study_blind", position=100
    )


async def serve(hass: Hass, api_name: str, *more: str) -> str:
    """Serve the demo's entities through an API, and return the new entry's id."""
    return await hass.serve(api_name, entities=[*EXPOSED, *more])
