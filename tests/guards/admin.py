"""The administrator of the in-process Home Assistant, and a served API's routes."""

import re

from custom_components.gateway_bridge.protocols.serving.routing import Router
from tests import common

from .contracts import Request


class Admin:
    """Performs the administrator's steps, such as adding an account to a served API."""

    def __init__(self, hass, session, url):
        self.hass = hass
        self.session = session
        self.url = url

    def entry(self, entry_id):
        return self.hass.config_entries.async_get_entry(entry_id)

    async def serve(self, contract, **options):
        return (await common.serve(self.hass, contract, **options)).entry_id

    async def add_subentry(self, entry_id, kind, **fields):
        await common.add_subentry(self.hass, self.entry(entry_id), kind, **fields)

    async def remove_subentry(self, entry_id, title):
        entry = self.entry(entry_id)
        [found] = (
            key for key, subentry in entry.subentries.items() if subentry.title == title
        )
        self.hass.config_entries.async_remove_subentry(entry, found)

    async def confirm_link(self):
        await common.fix_issue(self.hass, common.issues(self.hass, "link_request")[-1])

    async def act(self, action, entry_id, **data):
        return await common.call(
            self.hass, action, response=True, config_entry_id=entry_id, **data
        )

    async def state_of(self, entity_id):
        return self.hass.states.get(entity_id).state


def served_of(api):
    """Return the integration's `ServedApi` object for an API under test."""
    return api.admin.entry(api.entry_id).runtime_data.api


def routes_of(api):
    """Return every route of a served API."""
    return served_of(api).server.routes()


def walk(api, more=()):
    """Yield each route with its valid requests, or with a guess if it has none."""
    routes = routes_of(api)
    router = Router(routes)
    known = {}
    for request in (*api.requests(), *more):
        methods, _ = router.match(request.path.partition("?")[0])
        known.setdefault(methods[request.method], []).append(request)
    some_id = str(api.ids.get("Washer" if api.name == "open_wemo" else "Pump"))
    for route in routes:
        path = re.sub(r"\{(id|serial)\}", some_id, route.path)
        body = None if route.method in {"GET", "OPTIONS"} else {}
        guess = Request(route.method, re.sub(r"\{\w+\}", "1", path), body)
        for request in known.get(route, [guess]):
            yield route, request
