"""The table of routes, and the checks that come before each of them."""

from dataclasses import dataclass
from functools import partial

from aiohttp import web
import voluptuous as vol

from . import cards, devices, hub, thirdparty
from .checks import RefusedError, envelope

ROOT = "/open-api/v{version:[12]}"
ROUTES = [
    ("GET", "/bridge", hub.bridge),
    ("GET", "/bridge/access_token", hub.access_token),
    ("GET", "/bridge/runtime", hub.runtime),
    ("PUT", "/bridge/config", hub.config),
    ("PUT", "/bridge/{action:mute|unmute}", hub.mute),
    ("PUT", "/bridge/cancel_alarm", hub.cancel_alarm),
    ("POST", "/hardware/reboot", hub.reboot),
    ("POST", "/hardware/speaker", hub.speaker),
    ("PUT", "/screen/{part:brightness|display}", hub.screen),
    ("POST", "/screen/display/wake-up", hub.screen),
    ("GET", "/security", hub.security),
    ("PUT", "/security/{action:enable|disable}", hub.set_security),
    ("PUT", r"/security/{sid:\d+}/{action:enable|disable}", hub.set_security),
    ("PUT", "/devices/discovery", hub.discovery),
    ("GET", "/devices", devices.list_devices),
    ("POST", "/devices", devices.add_camera),
    ("PUT", "/devices/{serial}", devices.update),
    ("DELETE", "/devices/{serial}", devices.delete),
    ("POST", "/devices/{serial}/query-state/{capability}", devices.query_state),
    ("POST", "/thirdparty/event", thirdparty.receive),
    ("GET", "/thirdparty/debug-log/{serial}", thirdparty.debug_log),
    ("GET", "/ui/cards", cards.list_cards),
    ("POST", "/ui/cards", cards.create),
    ("PUT", "/ui/cards/{id}", cards.update),
    ("DELETE", "/ui/cards/{id}", cards.delete),
]
PUBLIC = {hub.bridge, hub.access_token}
NEWER = {hub.security, hub.set_security, hub.mute, hub.cancel_alarm}


@dataclass(frozen=True)
class Call:
    """A request, with its API version and the name of the app that owns its token."""

    request: web.Request
    version: int
    app_name: str


def add_routes(sim, app):
    """Add the console, the stream and the REST routes."""
    app.router.add_get("/", partial(hub.console, sim))
    app.router.add_post("/done", partial(hub.done, sim))
    app.router.add_post("/toggle/{serial}", partial(hub.toggle, sim))
    app.router.add_get(f"{ROOT}/sse/bridge", partial(_stream, sim))
    for method, path, handler in ROUTES:
        app.router.add_route(method, f"{ROOT}/rest{path}", partial(_rest, sim, handler))


def _version(sim, request):
    if (version := int(request.match_info["version"])) > sim.version:
        raise web.HTTPBadRequest
    if request.path.endswith(tuple(sim.missing)):
        raise web.HTTPNotFound
    return version


def _authenticate(sim, request):
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme != "Bearer" or not token:
        raise RefusedError(400, "headers.Authorization is invalid")
    if token not in sim.tokens:
        raise RefusedError(401)
    return sim.app_names.get(token, "")


async def _stream(sim, request):
    version = _version(sim, request)
    if (token := request.query.get("access_token")) not in sim.tokens:
        return envelope(error=401, message="invalid access_token")
    return await sim.serve_stream(request, version, token)


async def _rest(sim, handler, request):
    version = _version(sim, request)
    if (handler in NEWER and not sim.has_security) or (
        handler is devices.query_state and version == 1
    ):
        raise web.HTTPNotFound
    try:
        app_name = "" if handler in PUBLIC else _authenticate(sim, request)
        sim.raise_planned_failure(request)
        return await handler(sim, Call(request, version, app_name))
    except vol.Invalid as err:
        return envelope(error=400, message=f"invalid parameters: {err}")
    except RefusedError as err:
        return envelope(error=err.code, message=str(err))
