"""Publishing entities to a connected iHost, and receiving its directives."""

from functools import partial
from hmac import compare_digest
from http import HTTPStatus
from typing import Any, override

from aiohttp import web
from yarl import URL

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.http import KEY_HASS, HomeAssistantView
from homeassistant.helpers.start import async_at_started
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN, PUBLISH_PREFIX
from ...exposure.entities import ExposedEntities
from ...exposure.installation import async_installation
from ...exposure.selection import EntitySelection
from ...helpers.tasks import entry_spawn
from ...protocols.ihost.api import IHostApi
from ...protocols.ihost.publishing import Publisher, Reporter, answer_directive
from ...protocols.serving import ApiRequest, digest, json_response
from ...protocols.serving.targets import parse_address
from ...serve.context import is_local_call
from ...serve.urls import local_origin
from .entity_types import THIRD_PARTY

_PATH = f"/api/{DOMAIN}/directives"
_PUBLISHERS: HassKey[dict[str, Publisher]] = HassKey(f"{DOMAIN}_publishers")
"""The publisher of each iHost connection, by entry id."""


def _secret(api: IHostApi) -> str:
    """Return the secret part of the directive URL. It changes with the token."""
    return digest(f"directives {api.token}")


def _origin(hass: HomeAssistant, gateway: URL) -> URL:
    """Return the base URL at which a gateway can reach Home Assistant."""
    address = parse_address(gateway.host or "")
    if address and address.is_loopback and not hass.config.internal_url:
        return local_origin(hass).with_host(str(address))
    return local_origin(hass)


async def async_start_publisher(
    hass: HomeAssistant, entry: ConfigEntry, api: IHostApi
) -> Publisher:
    """Return an entry's publisher, which starts once Home Assistant has started."""
    installation = await async_installation(hass)
    # Do not wait for an entity's new state after a command (`settle`), because the
    # iHost needs its reply within three seconds.
    entities = ExposedEntities(
        hass,
        entry,
        installation=installation,
        via=entry.title,
        offer=THIRD_PARTY,
        settle=False,
    )
    reporter = Reporter(
        api,
        installation,
        lambda: f"{_origin(hass, api.transport.url)}{_PATH}/{_secret(api)}",
    )
    publisher = Publisher(
        reporter,
        entities,
        str(entry.unique_id),
        partial(entry.async_create_task, hass),
        spawn=entry_spawn(hass, entry),
    )
    publishers = hass.data.setdefault(_PUBLISHERS, {})
    publishers[entry.entry_id] = publisher

    @callback
    def unregister() -> None:
        del publishers[entry.entry_id]

    async def on_update(hass: HomeAssistant, entry: ConfigEntry) -> None:
        entities.async_pick(EntitySelection.from_options(entry.options, PUBLISH_PREFIX))
        sweep_soon()

    @callback
    def sweep_soon(_: Event[Any] | None = None) -> None:
        # The exposed entities apply a new selection in the next loop iteration.
        hass.loop.call_soon(publisher.sweep)

    @callback
    def on_new_url(_: Event) -> None:
        publisher.catch_up()

    @callback
    def on_started(hass: HomeAssistant) -> None:
        entities.async_pick(EntitySelection.from_options(entry.options, PUBLISH_PREFIX))
        entities.async_settle()
        for stop in (
            entities.async_stop,
            publisher.close,
            entry.add_update_listener(on_update),
            hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, on_new_url),
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, sweep_soon),
            hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, sweep_soon),
        ):
            entry.async_on_unload(stop)
        publisher.open()

    entry.async_on_unload(unregister)
    entry.async_on_unload(async_at_started(hass, on_started))
    return publisher


class DirectiveView(HomeAssistantView):
    """Receives the iHost's directives, which are its commands to published devices.

    A core webhook would log the secret, and answer 200 while the entry is unloaded.
    """

    url: str = _PATH + "/{secret}"
    name = f"api:{DOMAIN}:directives"
    requires_auth = False

    @override
    def register(
        self, hass: HomeAssistant, app: web.Application, router: web.UrlDispatcher
    ) -> Any:
        """Add the route without core's wrapper, which would log the secret path."""
        return [router.add_post(self.url, self._answer)]

    async def _answer(self, request: web.Request) -> web.Response:
        """Pass a directive to the connection whose secret is in the URL."""
        hass = request.app[KEY_HASS]
        secret = request.match_info["secret"]
        call = ApiRequest(request, _PATH, "")
        for entry in hass.config_entries.async_loaded_entries(DOMAIN):
            publisher = hass.data.get(_PUBLISHERS, {}).get(entry.entry_id)
            if (
                publisher is not None
                and compare_digest(digest(secret), digest(_secret(publisher.api)))
                and is_local_call(hass, call.address)
            ):
                return json_response(await answer_directive(publisher, call))
        return web.Response(status=HTTPStatus.NOT_FOUND, text="404: Not Found")
