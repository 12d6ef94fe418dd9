"""The dashboard that the demo opens on."""

from pathlib import Path

import yaml

from tests.e2e.harness import Hass

URL_PATH = "demo-home"
LAYOUT = Path(__file__).with_suffix(".yaml")
METERS = ("sensor.laundry_energy", "sensor.dryer_energy", "sensor.pond_pump_energy")


async def set_up(hass: Hass) -> None:
    """Store the dashboard, make it everyone's first page, and fill the Energy panel."""
    layout = yaml.safe_load(LAYOUT.read_text(encoding="utf-8"))
    await hass.ws(
        "lovelace/dashboards/create",
        url_path=URL_PATH,
        title="Demo home",
        icon="mdi:home",
    )
    await hass.ws("lovelace/config/save", url_path=URL_PATH, config=layout)
    await hass.ws(
        "frontend/set_system_data", key="core", value={"default_panel": URL_PATH}
    )
    await hass.ws(
        "energy/save_prefs",
        device_consumption=[{"stat_consumption": meter} for meter in METERS],
    )
