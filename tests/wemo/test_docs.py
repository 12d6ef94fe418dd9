"""The example in the documentation runs as it stands."""

from pathlib import Path

import yaml

from homeassistant.setup import async_setup_component
from tests.common import call

PAGE = (Path(__file__).parents[2] / "docs" / "wemo.md").read_text()


async def test_script(hass, entry, plug):
    script = yaml.safe_load(PAGE.split("```yaml")[1].split("```")[0])
    assert await async_setup_component(hass, "script", {"script": {"example": script}})
    await call(hass, "script.example")
    assert (plug.rules.stores, plug.rules.rows("RULES")) == (3, [])
