"""The examples in the documentation run as they stand."""

import asyncio
import json
import os
from pathlib import Path

import yaml

from homeassistant.setup import async_setup_component
from tests.common import call
from tests.serve.entities import Light

PAGE = (Path(__file__).parents[2] / "docs" / "gem.md").read_text(encoding="utf-8")
ORIGIN = "http://homeassistant.local:8123/"
SUCCESS = b'{"success":true}'


def example(language):
    [block] = PAGE.split(f"```{language}\n")[1:]
    return block.split("```")[0]


async def test_script(hass, gem, entry):
    script = yaml.safe_load(example("yaml").replace("ENTRY", entry.entry_id))
    assert await async_setup_component(hass, "script", {"script": {"example": script}})
    await call(hass, "script.example")
    assert gem.macros_run == ["good_night"]
    assert gem.commands == [{"action": "on", "zone": 11, "level": 10}]


async def test_curl(hass, serve_gem, movie):
    api = await serve_gem(Light("Desk lamp"), also=["script.movie_time"])
    assert ORIGIN in example("sh")
    shell = await asyncio.create_subprocess_shell(
        example("sh").replace(ORIGIN, str(api.session.make_url("/"))),
        stdout=asyncio.subprocess.PIPE,
        env={"PATH": os.environ["PATH"]},
    )
    output, _ = await shell.communicate()
    rows = output.removeprefix(SUCCESS).removesuffix(SUCCESS * 2)
    assert output == SUCCESS + rows + SUCCESS * 2
    assert json.loads(rows) == json.loads(example("json"))
    await hass.async_block_till_done()
    assert len(movie) == 1
