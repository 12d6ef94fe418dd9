"""Runs Home Assistant on loopback only, and stops it when the parent process ends.

This file runs as a script, in the environment that holds Home Assistant.
"""

import os
import signal
import sys
import threading

from pywemo import ouimeaux_device, ssdp, subscribe
from zeroconf import _core

from homeassistant.__main__ import main
from homeassistant.components.network import util as network


def stop_with_parent():
    """Shut down when standard input closes, which happens however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    # Core's HTTP client joins the mDNS group to resolve .local names, even with no
    # discovery loaded, and no setting turns that off.
    _core.create_sockets = lambda *_args, **_kwargs: (None, [])
    # Core finds its own address by connecting a UDP socket to a public one.
    network.async_get_source_ip = lambda _target: "127.0.0.1"
    # pywemo listens for events on all interfaces, and probes ports that are not ours.
    ouimeaux_device.PROBE_PORTS = ()
    subscribe._start_server = lambda _port: subscribe.HTTPServer(  # noqa: SLF001
        ("127.0.0.1", 0), subscribe.RequestHandler
    )
    # Core's WeMo integration, which a benchmark runs, would join the SSDP group.
    ssdp.DiscoveryResponder.start = lambda _self: None
    threading.Thread(target=stop_with_parent, daemon=True).start()
    sys.exit(main())
