"""The examples in the documentation run as they stand."""

from pathlib import Path
import re

import yaml

from homeassistant.setup import async_setup_component
from tests.common import call

from .common import connect

PAGE = (Path(__file__).parents[3] / "docs" / "ihost.md").read_text()


async def test_examples(hass, ihost):
    await connect(hass, ihost)
    steps = list(map(yaml.safe_load, re.findall(r"```yaml(.*?)```", PAGE, re.DOTALL)))
    config = {"script": {"example": {"sequence": steps}}}
    assert await async_setup_component(hass, "script", config)
    await call(hass, "script.example")
    assert [it["name"] for it in ihost.played] == ["doorbell1"]
    assert [it["label"] for it in ihost.cards.values()] == ["Weather"]
    assert [it["name"] for it in ihost.devices.values()] == ["Front door"]
