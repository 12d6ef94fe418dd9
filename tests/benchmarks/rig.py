"""A real Home Assistant that runs the `bench` helper integration."""

from contextlib import asynccontextmanager, contextmanager
import os
from pathlib import Path
import shutil
import tempfile
from unittest.mock import patch

from tests.e2e.harness import Hass

from .load import Request, fetch


class Rig(Hass):
    """Reads the `bench` instruments, and builds requests to Home Assistant's own API."""

    async def read(self, instrument, **fields):
        """Return an instrument's reading."""
        reply = await self.call(f"bench.{instrument}", return_response=True, **fields)
        return reply["value"]

    def own(self, method, path, body=None):
        """Return a request to Home Assistant's own API."""
        headers = {"Authorization": f"Bearer {self.token}"}
        return Request(self.port, method, path, headers, body)

    def bare(self, like, body):
        """Have a bare view return some bytes. Return a request like `like` to that view."""
        fetch(self.own("PUT", "/api/bench/bare", body))
        return Request(self.port, "GET", "/api/bench/bare", like.headers)

    def switching(self, entity_id):
        """Return the requests that turn a switch on and off."""
        return [
            self.own(
                "POST", f"/api/services/switch/turn_{state}", {"entity_id": entity_id}
            )
            for state in ("on", "off")
        ]


def switches(count):
    """Return the ids of the first switches."""
    return [f"switch.bench_{number}" for number in range(count)]


@contextmanager
def cached_bytecode():
    """Have new processes keep their bytecode, as an installed Home Assistant does."""
    with (
        tempfile.TemporaryDirectory(prefix="bytecode-") as directory,
        patch.dict(
            os.environ, PYTHONPYCACHEPREFIX=directory, PYTHONDONTWRITEBYTECODE=""
        ),
    ):
        yield


@asynccontextmanager
async def start(count=0, configuration=""):
    """Run a Home Assistant with some switches. Its log must stay clean."""
    with tempfile.TemporaryDirectory(prefix="hass-") as directory:
        shutil.copytree(
            Path(__file__).with_name("bench"),
            Path(directory, "custom_components/bench"),
        )
        async with Rig(
            directory, f"bench:\n  switches: {count}\n{configuration}"
        ) as rig:
            if count:
                await rig.wait_for_state(switches(count)[-1], timeout=120)
            yield rig
        if problems := rig.log.take_problems():
            raise RuntimeError(f"Home Assistant logged {problems}")
