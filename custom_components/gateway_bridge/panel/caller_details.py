"""What one caller can reach, and what would end with it."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..const import DOMAIN
from ..model import Timer
from ..protocols.gem.const import PERMISSIONS
from ..protocols.gem.server.login import permits
from ..protocols.gem.server.server import GemServer
from ..protocols.ihost.server import IHostServer
from ..protocols.izot.server.access import READ_ONLY
from ..protocols.open_wemo.server import OpenWemoServer
from ..protocols.serving import Rights, Server
from ..protocols.serving.rights import UNLIMITED
from ..serve.api import ServedApi


def reach(
    api: ServedApi[Server], caller_id: str, row: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the entities and the external devices that a caller's requests can name."""
    exposed = api.context.home
    server = api.server
    scope = Rights.from_data(row).scope
    # Not the caller's own view: that would go on following the entities afterwards.
    entities = {
        exposed.entity_id(device.id): device.name
        for device in exposed.devices.values()
        if scope is None or exposed.is_in_scope(device.id, scope)
    }
    external = server.guests.roster.guests if isinstance(server, IHostServer) else {}
    return {
        "entities": entities,
        "devices": {
            serial: device.mirror.device.name
            for serial, device in external.items()
            if scope is None or device.owner.client_id == caller_id
        },
        "not_exposed": sorted(scope.entities - entities.keys()) if scope else [],
        "is_read_only": row.get(READ_ONLY, False),
        "missing_permissions": [
            permission
            for permission in (PERMISSIONS if isinstance(server, GemServer) else ())
            if not permits(row, permission)
        ],
    }


def holdings(
    api: ServedApi[Server], caller_id: str, row: Mapping[str, Any]
) -> dict[str, Any]:
    """Return a caller's timers, devices, cards and streams, for an API that has them."""
    server = api.server
    if isinstance(server, OpenWemoServer):
        timers = list(_connected_timers(api))
        is_unlimited = Rights.from_data(row) == UNLIMITED
        return {
            "timers": [
                {"name": timer.name, "device": name}
                for name, timer in (*_served_timers(api, server), *timers)
                if timer.owner == caller_id
            ],
            "may_have_plug_timers": is_unlimited
            and any(timer.owner is None for _, timer in timers),
        }
    if isinstance(server, IHostServer):
        return {
            "devices": [
                device.mirror.device.name
                for device in server.guests.roster.guests.values()
                if device.owner.client_id == caller_id and not device.is_camera
            ],
            "cards": server.cards.count(caller_id),
            "streams": server.count_streams(caller_id),
        }
    return {}


def _served_timers(
    api: ServedApi[Server], server: OpenWemoServer
) -> Iterator[tuple[str, Timer]]:
    for device in api.context.home.devices.values():
        for timer in server.timers.stored(device.id).timers:
            yield device.name, timer


def _connected_timers(api: ServedApi[Server]) -> Iterator[tuple[str, Timer]]:
    """Yield the timers of connected plugs, which store their callers' timers too."""
    for entry in api.context.hass.config_entries.async_loaded_entries(DOMAIN):
        for device in entry.runtime_data.client.devices.values():
            for timer in device.timers or ():
                yield device.name, timer
