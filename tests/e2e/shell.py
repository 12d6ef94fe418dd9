"""Command lines, run as a user would paste them."""

import asyncio
import json


async def paste(line, read=json.loads):
    """Run a line in a shell, and return what it printed."""
    shell = await asyncio.create_subprocess_shell(line, stdout=asyncio.subprocess.PIPE)
    stdout, _ = await shell.communicate()
    assert shell.returncode == 0
    return read(stdout)
