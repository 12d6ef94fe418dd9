"""Start Home Assistant on loopback, with simulated gateways and served APIs."""

import argparse
import asyncio
from contextlib import AsyncExitStack, suppress
from pathlib import Path
import signal
import sys
from tempfile import TemporaryDirectory

from tests.e2e.harness import PASSWORD, USERNAME, Hass, StartError, free_port

from . import dashboard, gem, home, ihost, ihost_addon, izot, open_wemo, panel, wemo

DEFAULT_PORT = 8123
SYSTEMS = {
    "SONOFF iHost": ihost.set_up,
    "An iHost add-on": ihost_addon.set_up,
    "GEM": gem.set_up,
    "IzoT Server": izot.set_up,
    "WeMo plugs": wemo.set_up,
    "Open Wemo": open_wemo.set_up,
    "The panel": panel.set_up,
}


async def run(directory: Path, port: int) -> None:
    """Run the demo until a signal arrives or Home Assistant is shut down."""
    task = asyncio.current_task()

    def stop() -> None:
        # A second Ctrl-C must not interrupt the clean-up.
        if not task.cancelling():
            print("\nStopping...")
            task.cancel()

    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop)

    print("Starting Home Assistant...")
    home.prepare(directory)
    # The simulators outlive Home Assistant, so that it never sees them vanish.
    async with (
        AsyncExitStack() as simulators,
        Hass(directory, home.CONFIGURATION, port=port) as hass,
    ):
        await home.set_initial_states(hass)
        for title, set_up in SYSTEMS.items():
            print(f"\n== {title} ==\n{await set_up(hass, simulators)}")
        await dashboard.set_up(hass)
        print(
            "\n== Home Assistant ==\n"
            f"  URL:       {hass.url}\n"
            f"  Username:  {USERNAME}\n"
            f"  Password:  {PASSWORD}\n"
            f"  Log:       {hass.log.path}\n"
            "\nCtrl-C stops the demo. Nothing is kept."
        )
        if code := await hass.supervise():
            raise StartError(f"Home Assistant exited with code {code}.")


def main() -> None:
    """Read the command line and run the demo."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "--port",
        type=int,
        help=f"Home Assistant's port (default: {DEFAULT_PORT}, or else a free one)",
    )
    port = parser.parse_args().port
    if port is not None and not (0 < port < 65536 and free_port(port) == port):
        parser.error(f"port {port} is in use or not allowed")
    try:
        with (
            suppress(asyncio.CancelledError),
            TemporaryDirectory(prefix="hass-") as directory,
        ):
            asyncio.run(run(Path(directory), port or free_port(DEFAULT_PORT)))
    except StartError as err:
        sys.exit(str(err))


if __name__ == "__main__":
    main()
