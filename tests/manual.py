"""Helpers that run the manual's examples exactly as they are written."""

import asyncio
import os
from pathlib import Path
import re

import yaml

from homeassistant.setup import async_setup_component

from .common import call

ROOT = Path(__file__).parents[1]
ORIGIN = "http://homeassistant.local:8123"


def examples(page, heading, language):
    """Return the code blocks under a second-level heading of a page."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    blocks = re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)
    assert blocks
    return blocks


async def run_actions(hass, heading, entry, page="actions.md"):
    """Run a section's examples of actions as one script."""
    steps = [
        yaml.safe_load(block.replace("ENTRY", entry.entry_id))
        for block in examples(page, heading, "yaml")
    ]
    config = {"script": {"example": {"sequence": steps}}}
    assert await async_setup_component(hass, "script", config)
    await call(hass, "script.example")


async def run_shell(lines, client, **variables):
    """Run shell lines against a test client's server, and return what they print."""
    shell = await asyncio.create_subprocess_exec(
        *("bash", "-euc", lines.replace(ORIGIN + "/", str(client.make_url("/")))),
        stdout=asyncio.subprocess.PIPE,
        env={"PATH": os.environ["PATH"], **variables},
    )
    output, _ = await shell.communicate()
    assert shell.returncode == 0
    return output.decode()
