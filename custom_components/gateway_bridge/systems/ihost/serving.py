"""The served iHost API in Home Assistant: link button, scripts and options."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.components import persistent_notification
from homeassistant.const import (
    ATTR_MODE,
    CONF_PORT,
    CONF_SSL,
    CONF_TOKEN,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    Platform,
)
from homeassistant.core import State, callback
from homeassistant.helpers import issue_registry as ir, selector
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.helpers.script import ATTR_CUR, ATTR_MAX, SCRIPT_MODE_SINGLE

from ...const import CONF_ENTITIES, DOMAIN
from ...exposure.command import async_act
from ...exposure.mapping.base import Step
from ...helpers.notifications import async_text
from ...helpers.tasks import entry_spawn
from ...model import RejectedError, UnsupportedError
from ...protocols.ihost.server import Health, IHostServer, LinkRequest, Script, carries
from ...protocols.ihost.server.ids import IHostIds
from ...protocols.ihost.server.tokens import link_details
from ...protocols.serving import digest
from ...serve.context import EntryServerContext
from ...serve.contract import Contract
from ...serve.devices import served_api_of
from ...serve.runtime import ServedEntry
from .announcer import CONF_ANNOUNCE, async_announce
from .entity_types import THIRD_PARTY
from .health import HealthMonitor
from .tokens import IHostTokenFlow, SubentryTokens


class IHostHooks:
    """Emulates the link button with a repair, and the hardware with scripts."""

    def __init__(self, host: EntryServerContext) -> None:
        """Set up the hooks for one served API."""
        self._hass = host.hass
        self._entry = host.entry
        self._budgets = host.budgets
        self._monitor = HealthMonitor(host.hass)
        self.session = async_get_clientsession(host.hass)
        # The prefix 02 marks a locally administered MAC address, which cannot collide
        # with a manufacturer's.
        self.mac = "02:" + bytes.fromhex(digest(host.installation)[:10]).hex(":")

    def ask(self, request: LinkRequest) -> None:
        """Raise a repair that names the caller, and a notification linking to it."""
        # The name is untrusted, and is shown in a Markdown code span.
        name = request.app_name.translate(dict.fromkeys(map(ord, "`<>"))) or "?"
        placeholders = {"app_name": name, "address": request.address}
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            _issue_id(request),
            data={"entry_id": self._entry.entry_id, "request_id": request.id},
            is_fixable=True,
            severity=ir.IssueSeverity.WARNING,
            translation_key="link_request",
            translation_placeholders=placeholders,
        )
        persistent_notification.async_create(
            self._hass,
            async_text(
                self._hass, "link_waiting", **placeholders, repairs="/config/repairs"
            ),
            self._entry.title,
            _issue_id(request),
        )

    def stop_asking(self, request: LinkRequest) -> None:
        """Remove the repair and its notification."""
        ir.async_delete_issue(self._hass, DOMAIN, _issue_id(request))
        persistent_notification.async_dismiss(self._hass, _issue_id(request))

    async def health(self) -> Health:
        """Return the current CPU use, memory use and CPU temperature."""
        return await self._monitor.async_read()

    async def start(self, script: Script, fields: Mapping[str, Any], by: str) -> None:
        """Start a script without waiting for it to finish."""
        # Home Assistant ignores a start of a busy script and only logs a warning. The
        # caller should get an error instead.
        state = self._hass.states.get(self._script_entity_id(script))
        if state and _is_busy(state):
            raise RejectedError(f"the {script} is still running")
        await self._run_action(
            script, (SERVICE_TURN_ON, {"variables": dict(fields)}), by
        )

    async def stop(self, script: Script, by: str) -> None:
        """Stop a script."""
        await self._run_action(script, (SERVICE_TURN_OFF, {}), by)

    def restart(self) -> None:
        """Reload the entry. The reload waits for the request that asked for it."""
        self._budgets.count_reboot()
        self._hass.config_entries.async_schedule_reload(self._entry.entry_id)

    async def announce(self) -> None:
        """Announce the own port if the options ask for it."""
        if self._entry.options.get(CONF_ANNOUNCE):
            await async_announce(self._hass, self._entry, self.mac)

    def _script_entity_id(self, script: Script) -> str:
        if not (entity_id := self._entry.options.get(script)):
            raise UnsupportedError(f"no {script} is picked in Home Assistant")
        return str(entity_id)

    async def _run_action(self, script: Script, step: Step, by: str) -> None:
        entity_id = self._script_entity_id(script)
        await async_act(self._hass, entity_id, [step], caller=by, via=self._entry.title)


def _is_busy(script: State) -> bool:
    """Return whether a script already has as many runs as its mode allows."""
    attributes = script.attributes
    is_single = attributes.get(ATTR_MODE) == SCRIPT_MODE_SINGLE
    limit: int | None = 1 if is_single else attributes.get(ATTR_MAX)
    return limit is not None and attributes.get(ATTR_CUR, 0) >= limit


def _issue_id(request: LinkRequest) -> str:
    return f"link_{request.id}"


@callback
def async_confirm_link(
    entry: ServedEntry, request_id: str, fields: Mapping[str, Any] | None = None
) -> None:
    """Press the link button for one waiting caller, and give it a name and rights."""
    if api := served_api_of(entry.runtime_data.client, IHostServer):
        api.server.link.confirm(request_id, fields)


@callback
def async_deny_link(entry: ServedEntry, request_id: str) -> None:
    """Refuse one waiting caller."""
    if api := served_api_of(entry.runtime_data.client, IHostServer):
        api.server.link.deny(request_id)


def _create_server(context: EntryServerContext) -> IHostServer:
    spawn = entry_spawn(context.hass, context.entry)
    return IHostServer(
        context, IHostHooks(context), spawn=spawn, tokens=SubentryTokens(context)
    )


def _validate_options(options: dict[str, Any]) -> dict[str, str]:
    errors = {}
    if options.get(CONF_ANNOUNCE) and not options.get(CONF_PORT):
        errors[CONF_PORT] = "announce_needs_port"
    elif options.get(CONF_ANNOUNCE) and options.get(CONF_SSL):
        errors[CONF_SSL] = "announce_needs_http"
    domains = [
        entity_id.partition(".")[0] for entity_id in options.get(CONF_ENTITIES, ())
    ]
    if domains.count(Platform.ALARM_CONTROL_PANEL) > 1:
        errors[CONF_ENTITIES] = "one_alarm_panel"
    return errors


_SCRIPT = selector.EntitySelector(selector.EntitySelectorConfig(domain="script"))

CONTRACT = Contract(
    title="iHost API",
    create=_create_server,
    carries=carries,
    domains=(*THIRD_PARTY.domains, "camera", "alarm_control_panel"),
    part_domains=("sensor", "select", "input_select", "number", "input_number"),
    adapt=THIRD_PARTY.adapt,
    new_domains=THIRD_PARTY.new_domains,
    new_kinds=THIRD_PARTY.new_kinds,
    platforms=(
        *(Platform.BINARY_SENSOR, Platform.CAMERA, Platform.CLIMATE, Platform.COVER),
        *(Platform.EVENT, Platform.FAN, Platform.LIGHT, Platform.NUMBER),
        *(Platform.BUTTON, Platform.SELECT, Platform.SENSOR, Platform.SWITCH),
    ),
    list_paths=("/open-api/v1/rest/devices", "/open-api/v2/rest/devices"),
    first_call="/open-api/v1/rest/bridge/access_token?app_name=curl",
    fields={
        vol.Optional(CONF_ANNOUNCE, default=False): selector.BooleanSelector(),
        **{vol.Optional(script.value): _SCRIPT for script in Script},
    },
    clean=_validate_options,
    reload_on=(CONF_ANNOUNCE,),
    subentries={CONF_TOKEN: IHostTokenFlow},
    id_rules=IHostIds(),
    new_caller=link_details,
)
