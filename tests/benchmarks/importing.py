"""The time and memory that importing takes, against core's WeMo integration."""

import asyncio
from functools import partial
import subprocess
import sys

from custom_components.gateway_bridge.systems.wemo.connection import PLATFORMS
from tests.e2e.harness import DOMAIN, ROOT

from .rig import cached_bytecode

OURS = f"custom_components.{DOMAIN}"
THEIRS = "homeassistant.components.wemo"
THEIR_PLATFORMS = ("binary_sensor", "sensor", "switch")
"""What core's integration loads for an Insight."""


async def _import(*names):
    """Return the milliseconds and megabytes of an import in a new process."""
    output = await asyncio.to_thread(
        subprocess.check_output,
        [sys.executable, "-m", f"{__package__}.import_once", *names],
        cwd=ROOT,
    )
    return tuple(map(float, output.split()))


async def run(report):
    """The warm-up round compiles the bytecode of both sides."""
    with cached_bytecode():
        for work, ours, theirs in (
            ("Import", (), ()),
            ("Import with a WeMo's platforms", PLATFORMS, THEIR_PLATFORMS),
        ):
            results = await report.alternate(
                partial(_import, OURS, *ours), partial(_import, THEIRS, *theirs)
            )
            for index, (measure, unit) in enumerate((("CPU", "ms"), ("memory", "MB"))):
                sides = [[result[index] for result in side] for side in results]
                report.ratio(f"{work}: {measure}", sides, unit)
