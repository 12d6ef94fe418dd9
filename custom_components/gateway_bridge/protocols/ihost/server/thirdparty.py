"""The routes that add-ons use to register third-party devices and report state."""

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
from ...common.origin import origin_of
from ...serving import ApiRequest, Outcome, RequestError, json_response
from .. import const, wire
from ..wire import endpoints, messages
from .access import can_see, need_manage_unless_own
from .debug_log import EVENTS, DebugLog, Exchange
from .envelope import Routes
from .external_device import ExternalDevice
from .external_store import MAX_DEVICES, ExternalDeviceStore
from .hosts import resolve_host
from .tags import merge_tags
from .tokens import AccessTokens

EVENT_PATH = "/thirdparty/event"

REPORTS = {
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
EVENT = schema.fields(
    {
        "header": schema.fields(
            {
                "name": schema.one_of(messages.DISCOVERY, *REPORTS),
                "message_id": schema.text(128),
                "version": vol.Coerce(str),
            }
        ),
        "payload": schema.mapping,
    },
    {"endpoint": schema.mapping},
)
_BODY = schema.fields({"event": EVENT})
DISCOVERY = schema.fields(
    {"endpoints": schema.items(endpoints.ENDPOINT, minimum=1, maximum=MAX_DEVICES)}
)


def refusal(event: Any, version: int, error: GatewayError) -> dict[str, Any]:
    """Return the error reply to a refused event."""
    kind = "INTERNAL_ERROR" if isinstance(error, StorageError) else "INVALID_PARAMETERS"
    return messages.error_reply(event, version, kind, str(error))


class ThirdPartyRoutes:
    """Handles add-ons' events and serves the debug log. Neither uses the envelope."""

    def __init__(
        self, roster: ExternalDeviceStore, log: DebugLog, clients: AccessTokens
    ) -> None:
        """Keep the devices in the store of external devices."""
        self._store = roster
        self._log = log
        self._tokens = clients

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
            payload = await self._handle_event(
                call, version, schema.check(_BODY, body)["event"]
            )
        except GatewayError as err:
            if (
                isinstance(err, RequestError)
                and err.status is HTTPStatus.TOO_MANY_REQUESTS
            ):
                raise  # The event is valid. Only the API's own error says when to retry.
            reply = refusal(event, version, err)
            is_fault = isinstance(err, StorageError)
            call.outcome = Outcome.FAILED if is_fault else Outcome.REFUSED
        else:
            reply = messages.reply(event, messages.RESPONSE, version, payload)
            if added := payload.get("endpoints"):
                serials = [endpoint["serial_number"] for endpoint in added]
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
            if external := self._owned_device(call, serial):
                self._log.add(external.serial, EVENTS, exchange)
        return json_response(answer)

    async def _debug_log(self, version: int, call: ApiRequest) -> web.Response:
        try:
            external = self._store.require(call.params["serial"])
            if not can_see(call, external.owner):
                raise NotFoundError("no such device")  # noqa: TRY301
            need_manage_unless_own(call, external.owner)
            return self._log.file(external.serial, call.request.query)
        except (InvalidValueError, NotFoundError) as err:
            call.outcome = Outcome.REFUSED
            # Unlike the other routes, this one reports errors with an HTTP status.
            body = {"error": const.BAD_PARAMETERS, "data": {}, "message": str(err)}
            return json_response(body, HTTPStatus.BAD_REQUEST)

    def _owned_device(self, call: ApiRequest, serial: Any) -> ExternalDevice | None:
        external = self._store.guests.get(serial) if isinstance(serial, str) else None
        if external is None or external.is_camera:
            return None
        clients = self._tokens
        caller = call.caller_id
        may_change = clients.exists(caller) and clients.may_change(
            caller, external.owner
        )
        return external if may_change else None

    async def _take_over(self, call: ApiRequest, serial: str) -> None:
        """Transfer a revoked caller's device to the same app's new token.

        This also brings the device back online. It is needed because add-ons find their
        devices in the list, and report without registering again.
        """
        async with self._store.edit() as devices:
            external = self._store.require(serial).with_fields({"online": True})
            owner = self._tokens.as_owner(call.caller_id)
            devices[serial] = replace(external, owner=owner)

    async def _handle_event(
        self, call: ApiRequest, version: int, event: Mapping[str, Any]
    ) -> dict[str, Any]:
        name = event["header"]["name"]
        payload = event["payload"]
        if event["header"]["version"] != str(version):
            raise InvalidValueError("event.header.version", f'"{version}"')
        if name == messages.DISCOVERY:
            rows = schema.check(DISCOVERY, payload)["endpoints"]
            return {"endpoints": await self._discover(call, version, rows)}
        endpoint = event.get("endpoint", {})
        external = self._owned_device(call, endpoint.get("serial_number"))
        third_serial = endpoint.get("third_serial_number")
        if external is None or (
            third_serial and third_serial != external.endpoint["third_serial_number"]
        ):
            raise InvalidValueError("event.endpoint", "a device that you registered")
        report = _check_report(external, name, payload)
        if external.owner.client_id != call.caller_id:
            await self._take_over(call, external.serial)
        if name == messages.INFO_REPORT:
            await self._report_info(external.serial, report)
        if "state" in report:
            await self._store.report_state(external.serial, report["state"])
        if "online" in report:
            await self._store.report_online(external.serial, report["online"])
        return {}

    async def _report_info(self, serial: str, payload: Mapping[str, Any]) -> None:
        async with self._store.edit() as devices:
            external = self._store.require(serial)
            row = external.mirror.row
            update = payload.get("capabilities", [])
            entries = wire.merge_capabilities(row["capabilities"], update)
            devices[serial] = external.with_fields(
                {
                    "capabilities": endpoints.in_own_form(entries, external.version),
                    "tags": merge_tags(row["tags"], payload.get("tags", {})),
                }
            )

    async def _discover(
        self, call: ApiRequest, version: int, rows: list[dict[str, Any]]
    ) -> list[dict[str, str]]:
        """Register all the devices or none. A known device is updated in place."""
        targets = await _resolve(call, [URL(row["service_address"]) for row in rows])
        async with self._store.edit() as devices:
            owner = self._tokens.as_owner(call.caller_id)
            known = self._registered(call)
            for row in rows:
                third_serial = row["third_serial_number"]
                old = known.get(third_serial)
                mirror = wire.CachedDevice(self._build_row(call, version, row, old))
                mirror.report_state(endpoints.declared_state(mirror, row["state"]))
                target = targets[URL(row["service_address"]).host]
                external = ExternalDevice(owner, version, target, row["name"], mirror)
                known[third_serial] = external
                devices[external.serial] = external
        return [known[row["third_serial_number"]].endpoint for row in rows]

    def _registered(self, call: ApiRequest) -> dict[str, ExternalDevice]:
        """Return the devices that a caller owns, by their third-party serial number."""
        known: dict[str, ExternalDevice] = {}
        for external in self._store.guests.values():
            if self._owned_device(call, external.serial):
                third_serial = external.endpoint["third_serial_number"]
                if (
                    external.owner.client_id == call.caller_id
                    or third_serial not in known
                ):
                    known[third_serial] = external
        return known

    def _build_row(
        self,
        call: ApiRequest,
        version: int,
        row: dict[str, Any],
        old: ExternalDevice | None,
    ) -> dict[str, Any]:
        """Return the list row for a device being registered, with an empty state."""
        third_serial = row["third_serial_number"]
        serial = self._store.serial_for(
            call.caller_id, f"device {third_serial}", origin_of(third_serial)
        )
        tags = as_dict(old and old.mirror.row["tags"])
        # Add-ons register again at each start. Keep a name that was set since, unless
        # the add-on's own name for the device has changed.
        named = old.mirror.row if old and old.own_name == row["name"] else row
        return row | {
            "name": named["name"],
            "serial_number": old.serial if old else serial,
            "app_name": self._tokens.app_name(call.caller_id),
            "capabilities": endpoints.in_own_form(row["capabilities"], version),
            "state": {},
            "tags": merge_tags(tags, row.get("tags", {})),
            "online": True,
        }


def _check_report(external: ExternalDevice, name: str, payload: Any) -> dict[str, Any]:
    """Validate a report's payload and return it."""
    report = schema.check(REPORTS[name], payload)
    if name == messages.STATE_REPORT and not report:
        raise InvalidValueError("state", "given")
    if state := report.get("state"):
        report["state"] = endpoints.declared_state(external.mirror, state)
        if not report["state"]:
            raise InvalidValueError("state", "about capabilities of this device")
    return report


async def _resolve(call: ApiRequest, urls: list[URL]) -> dict[str | None, str]:
    """Return the IP address to connect to for each URL's host."""
    if any(url.user or url.password for url in urls):
        raise InvalidValueError("service_address", "a URL without a login")
    return {
        host: await resolve_host(
            str(host), call.address, "service_address", or_caller=True
        )
        for host in {url.host for url in urls}
    }
