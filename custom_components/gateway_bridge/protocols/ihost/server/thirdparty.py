"""The routes by which third parties register their devices and report for them."""

from collections.abc import Mapping
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from aiohttp import web
import orjson
import voluptuous as vol
from yarl import URL

from ....model import GatewayError, InvalidValueError, NotFoundError, StorageError
from ...common import schema
from ...common.jsonio import as_dict, dig
from ...common.origin import mark, origin_of
from ...serving import ApiRequest, json_response
from .. import const, wire
from ..wire import endpoints, messages
from .debug_log import EVENTS, DebugLog, Exchange
from .envelope import Routes
from .external_device import ExternalDevice
from .external_store import MAX_DEVICES, ExternalDeviceStore
from .hosts import resolve_host
from .tags import merge_tags
from .tokens import AccessTokens

EVENT_PATH = "/thirdparty/event"

_REPORTS = {
    # The API's own examples also send `online` in a state report.
    messages.STATE_REPORT: schema.fields(
        optional={"state": schema.mapping, "online": schema.boolean}
    ),
    messages.ONLINE_REPORT: schema.fields({"online": schema.boolean}),
    messages.INFO_REPORT: schema.fields(
        optional={"capabilities": endpoints.CAPABILITY_UPDATE, "tags": schema.mapping}
    ),
}
"""The schema of each report's payload, by event name."""
_EVENT = schema.fields(
    {
        "header": schema.fields(
            {
                "name": schema.one_of(messages.DISCOVERY, *_REPORTS),
                "message_id": schema.text(128),
                "version": vol.Coerce(str),
            }
        ),
        "payload": schema.mapping,
    },
    {"endpoint": schema.mapping},
)
_BODY = schema.fields({"event": _EVENT})
_DISCOVERY = schema.fields(
    {"endpoints": schema.items(endpoints.ENDPOINT, minimum=1, maximum=MAX_DEVICES)}
)


def refusal(event: Any, version: int, error: GatewayError) -> dict[str, Any]:
    """Return the answer to an event that was not taken."""
    kind = "INTERNAL_ERROR" if isinstance(error, StorageError) else "INVALID_PARAMETERS"
    return messages.error_reply(event, version, kind, str(error))


class ThirdPartyRoutes:
    """Takes events, whose answers have no envelope, and gives out their log."""

    def __init__(
        self, roster: ExternalDeviceStore, log: DebugLog, clients: AccessTokens
    ) -> None:
        """Keep devices in a roster."""
        self._roster = roster
        self._log = log
        self._clients = clients

    def routes(self) -> Routes:
        """Return the routes."""
        return [
            ("POST", EVENT_PATH, self._event),
            ("GET", "/thirdparty/debug-log/{serial}", self._debug_log),
        ]

    async def _event(self, version: int, call: ApiRequest) -> web.Response:
        body = await call.json()
        event = dig(body, "event")
        serials = [dig(event, "endpoint", "serial_number")]
        try:
            payload = await self._take(
                call, version, schema.check(_BODY, body)["event"]
            )
        except GatewayError as err:
            reply = refusal(event, version, err)
        else:
            reply = messages.reply(event, messages.RESPONSE, version, payload)
            if added := payload.get("endpoints"):
                serials = [it["serial_number"] for it in added]
        answer = orjson.dumps(reply)
        exchange = Exchange(
            reply["header"]["message_id"],
            call.address,
            call.path,
            orjson.dumps(body),
            HTTPStatus.OK,
            answer,
        )
        for serial in serials:
            if guest := self._own(call, serial):
                self._log.add(guest.serial, EVENTS, exchange)
        return json_response(answer)

    async def _debug_log(self, version: int, call: ApiRequest) -> web.Response:
        try:
            guest = self._roster.require(call.params["serial"])
            return self._log.file(guest.serial, call.request.query)
        except (InvalidValueError, NotFoundError) as err:
            # This route alone fails with an HTTP status.
            body = {"error": const.BAD_PARAMETERS, "data": {}, "message": str(err)}
            return json_response(body, HTTPStatus.BAD_REQUEST)

    def _own(self, call: ApiRequest, serial: Any) -> ExternalDevice | None:
        guest = self._roster.guests.get(serial) if isinstance(serial, str) else None
        if guest is None or guest.is_camera:
            return None
        clients, caller = self._clients, call.caller_id
        may_change = clients.exists(caller) and clients.may_change(caller, guest.owner)
        return guest if may_change else None

    async def _take_over(self, call: ApiRequest, serial: str) -> None:
        """Give a revoked client's device, which went offline, to its successor.

        Add-ons find their devices in the list, and report without registering again.
        """
        async with self._roster.edit() as guests:
            guest = self._roster.require(serial).with_fields({"online": True})
            owner = self._clients.as_owner(call.caller_id)
            guests[serial] = replace(guest, owner=owner)

    async def _take(
        self, call: ApiRequest, version: int, event: Mapping[str, Any]
    ) -> dict[str, Any]:
        name, payload = event["header"]["name"], event["payload"]
        if event["header"]["version"] != str(version):
            raise InvalidValueError("event.header.version", f'"{version}"')
        if name == messages.DISCOVERY:
            rows = schema.check(_DISCOVERY, payload)["endpoints"]
            return {"endpoints": await self._discover(call, version, rows)}
        endpoint = event.get("endpoint", {})
        guest = self._own(call, endpoint.get("serial_number"))
        third = endpoint.get("third_serial_number")
        if guest is None or (third and third != guest.endpoint["third_serial_number"]):
            raise InvalidValueError("event.endpoint", "a device that you registered")
        report = _check_report(guest, name, payload)
        if guest.owner.client_id != call.caller_id:
            await self._take_over(call, guest.serial)
        if name == messages.INFO_REPORT:
            await self._report_info(guest.serial, report)
        if "state" in report:
            await self._roster.report_state(guest.serial, report["state"])
        if "online" in report:
            await self._roster.report_online(guest.serial, report["online"])
        return {}

    async def _report_info(self, serial: str, payload: Mapping[str, Any]) -> None:
        async with self._roster.edit() as guests:
            guest = self._roster.require(serial)
            row = guest.mirror.row
            update = payload.get("capabilities", [])
            entries = wire.merge_capabilities(row["capabilities"], update)
            guests[serial] = guest.with_fields(
                {
                    "capabilities": endpoints.in_own_form(entries, guest.version),
                    "tags": merge_tags(row["tags"], payload.get("tags", {})),
                }
            )

    async def _discover(
        self, call: ApiRequest, version: int, rows: list[dict[str, Any]]
    ) -> list[dict[str, str]]:
        """Register all the devices, or none. One that is known is updated in place."""
        targets = await _resolve(call, [URL(row["service_address"]) for row in rows])
        async with self._roster.edit() as guests:
            owner = self._clients.as_owner(call.caller_id)
            known = self._registered(call)
            for row in rows:
                third = row["third_serial_number"]
                old = known.get(third)
                mirror = wire.CachedDevice(self._complete(call, version, row, old))
                mirror.report_state(endpoints.declared_state(mirror, row["state"]))
                target = targets[URL(row["service_address"]).host]
                guest = known[third] = ExternalDevice(
                    owner, version, target, row["name"], mirror
                )
                guests[guest.serial] = guest
        return [known[row["third_serial_number"]].endpoint for row in rows]

    def _registered(self, call: ApiRequest) -> dict[str, ExternalDevice]:
        """Return the devices that a caller may register again, by their own serial."""
        known: dict[str, ExternalDevice] = {}
        for guest in self._roster.guests.values():
            if self._own(call, guest.serial):
                third = guest.endpoint["third_serial_number"]
                if guest.owner.client_id == call.caller_id or third not in known:
                    known[third] = guest
        return known

    def _complete(
        self,
        call: ApiRequest,
        version: int,
        row: dict[str, Any],
        old: ExternalDevice | None,
    ) -> dict[str, Any]:
        """Return a described device as it is listed, so far without its state."""
        third = row["third_serial_number"]
        serial = self._roster.serial_for(call.caller_id, f"device {third}")
        if origin := origin_of(third):
            serial = mark(origin, serial)
        tags = as_dict(old and old.mirror.row["tags"])
        # Add-ons register at each start, which must not undo a rename.
        named = old.mirror.row if old and old.own_name == row["name"] else row
        return row | {
            "name": named["name"],
            "serial_number": old.serial if old else serial,
            "app_name": self._clients.app_name(call.caller_id),
            "capabilities": endpoints.in_own_form(row["capabilities"], version),
            "state": {},
            "tags": merge_tags(tags, row.get("tags", {})),
            "online": True,
        }


def _check_report(guest: ExternalDevice, name: str, payload: Any) -> dict[str, Any]:
    """Return what a report says about a device, or raise."""
    report = schema.check(_REPORTS[name], payload)
    if name == messages.STATE_REPORT and not report:
        raise InvalidValueError("state", "given")
    if state := report.get("state"):
        report["state"] = endpoints.declared_state(guest.mirror, state)
        if not report["state"]:
            raise InvalidValueError("state", "about capabilities of this device")
    return report


async def _resolve(call: ApiRequest, urls: list[URL]) -> dict[str | None, str]:
    """Return the one IP address to call for each host."""
    if any(url.user or url.password for url in urls):
        raise InvalidValueError("service_address", "a URL without a login")
    return {
        host: await resolve_host(
            str(host), call.address, "service_address", or_caller=True
        )
        for host in {url.host for url in urls}
    }
