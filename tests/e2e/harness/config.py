"""A configuration directory for a Home Assistant that stays on loopback."""

import json
from pathlib import Path
import shutil
import socket

DOMAIN = "gateway_bridge"
LOOPBACK = "127.0.0.1"
LOOPBACK_ADAPTER = socket.if_indextoname(1)
ROOT = Path(__file__).parents[3]
INTEGRATION = ROOT / "custom_components" / DOMAIN

# Without this file core writes one with default_config, which starts discovery.
CORE_YAML = """\
homeassistant:
  name: Home
  latitude: 52.37
  longitude: 4.89
  elevation: 0
  time_zone: UTC
  country: NL
  currency: EUR
  language: en
  unit_system: metric
  internal_url: http://{host}:{port}
"""

# Core loads the Marketplace by default, and only a disabled entry keeps it offline.
DISABLED_MARKETPLACE = {
    "entry_id": "marketplace",
    "domain": "marketplace",
    "title": "Marketplace",
    "source": "system",
    "version": 1,
    "data": {},
    "disabled_by": "user",
}


def free_port(preferred=0):
    """Return a loopback port that nothing listens on, the preferred one if possible."""
    try:
        listener = socket.create_server((LOOPBACK, preferred))
    except OSError:
        listener = socket.create_server((LOOPBACK, 0))
    with listener:
        return listener.getsockname()[1]


def write_config(directory, port, configuration, integration):
    """Fill a configuration directory, with a copy of the integration if one is given."""
    (directory / ".storage").mkdir(parents=True)
    (directory / "configuration.yaml").write_text(
        CORE_YAML.format(host=LOOPBACK, port=port) + configuration, encoding="utf-8"
    )
    # An http block in YAML is only a trial, which core reverts after five minutes.
    _seed(directory, "http", 1, {"server_host": [LOOPBACK], "server_port": port})
    _seed(directory, "core.network", 1, {"configured_adapters": [LOOPBACK_ADAPTER]})
    # Only the user step is left: core_config would start flows that need the internet.
    _seed(
        directory,
        "onboarding",
        4,
        {"done": ["core_config", "analytics", "integration"]},
    )
    _seed(directory, "core.config_entries", 1, {"entries": [DISABLED_MARKETPLACE]})
    if integration:
        shutil.copytree(
            integration,
            directory / "custom_components" / DOMAIN,
            ignore=shutil.ignore_patterns("__pycache__"),
        )


def _seed(directory, key, version, data):
    """Write a store in an old, small format, which every supported core migrates."""
    content = {"version": version, "key": key, "data": data}
    (directory / ".storage" / key).write_text(json.dumps(content), encoding="utf-8")
