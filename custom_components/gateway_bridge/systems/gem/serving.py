"""The served GEM API in Home Assistant: its options, accounts and two-factor codes."""

from collections.abc import Mapping
from functools import partial
import logging
from typing import Any, override

import voluptuous as vol

from homeassistant.const import (
    ATTR_ENTITY_ID,
    CONF_EMAIL,
    STATE_UNAVAILABLE,
    Platform,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...helpers.notifications import async_text
from ...helpers.phrases import async_translate
from ...helpers.tasks import entry_spawn
from ...model import NotFoundError, Phrase, RejectedError
from ...protocols.common.deadline import deadline
from ...protocols.gem.const import PERMISSIONS
from ...protocols.gem.server import GemServer, carries
from ...protocols.gem.server.ids import GemIds
from ...protocols.gem.server.login import ALLOW, CODE_LIFE, DENY, TWO_FACTOR
from ...protocols.gem.server.server import DEFAULT_TOKEN_LIFE, TOKEN_LIFE
from ...protocols.serving.accounts import SUBENTRY, Account
from ...serve.account_flow import AccountFlow
from ...serve.context import EntryServerContext
from ...serve.contract import Contract

_LOGGER = logging.getLogger(__name__)

CONF_NOTIFY_ACTION = "notify_action"
NOTIFY_TIMEOUT = 8.0

_NOTIFY = f"{Platform.NOTIFY}."
# The selector cannot translate these itself, as "*" is not a valid translation key.
_RULE_LABELS = {
    "command": Phrase("Control zones (command)"),
    "macro": Phrase("Run scripts, scenes and buttons (macro)"),
    "query": Phrase("Read the tables (query)"),
    "*": Phrase("Everything (*)"),
}


def _rules_selector(hass: HomeAssistant) -> selector.SelectSelector:
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(
                    value=rule, label=async_translate(hass, label)
                )
                for rule, label in _RULE_LABELS.items()
            ],
            multiple=True,
            mode=selector.SelectSelectorMode.LIST,
        )
    )


def _notify_actions(hass: HomeAssistant) -> list[str]:
    """Return the notify actions and notify entities that can deliver a code."""
    actions = hass.services.async_services_for_domain(Platform.NOTIFY).keys() - {
        "send_message"
    }
    return sorted(
        {_NOTIFY + action for action in actions}
        | {*hass.states.async_entity_ids(Platform.NOTIFY)}
    )


async def _async_send_code(hass: HomeAssistant, account: Account, code: str) -> None:
    target = account.data.get(CONF_NOTIFY_ACTION, "").strip()
    action = target.removeprefix(_NOTIFY)
    message = async_text(
        hass,
        "login_code",
        code=code,
        username=account.username,
        minutes=CODE_LIFE // 60,
    )
    data: dict[str, Any] = {"message": message}
    if not hass.services.has_service(Platform.NOTIFY, action):
        state = hass.states.get(target)
        if state is None or state.state == STATE_UNAVAILABLE:
            raise NotFoundError("there is nowhere to send the code")
        action = "send_message"
        data[ATTR_ENTITY_ID] = target
    elif email := account.data.get(CONF_EMAIL, "").strip():
        data["target"] = [email]
    try:
        async with deadline(NOTIFY_TIMEOUT):
            await hass.services.async_call(Platform.NOTIFY, action, data, blocking=True)
    except Exception as err:  # noqa: BLE001
        # Log only the error's type. Its text could contain the login code.
        _LOGGER.warning(
            "%s could not deliver a login code: %s", target, type(err).__name__
        )
        raise RejectedError("the code could not be sent") from None


class GemAccountFlow(AccountFlow):
    """Adds or changes an account, with its permissions and two-factor login."""

    max_username = 150

    @override
    def fields(self) -> VolDictType:
        notify = selector.SelectSelectorConfig(
            options=_notify_actions(self.hass),
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        rules = _rules_selector(self.hass)
        return {
            vol.Optional(ALLOW, default=list(PERMISSIONS)): rules,
            vol.Optional(DENY, default=list): rules,
            vol.Optional(TWO_FACTOR, default=False): selector.BooleanSelector(),
            vol.Optional(CONF_NOTIFY_ACTION): selector.SelectSelector(notify),
            vol.Optional(CONF_EMAIL): selector.TextSelector(
                selector.TextSelectorConfig(type=selector.TextSelectorType.EMAIL)
            ),
        }

    @override
    def check(self, data: Mapping[str, Any]) -> dict[str, str]:
        target = data.get(CONF_NOTIFY_ACTION, "").strip()
        if target and not target.startswith(_NOTIFY):
            return {CONF_NOTIFY_ACTION: "not_notify"}
        if not data.get(TWO_FACTOR):
            return {}
        if not target:
            return {CONF_NOTIFY_ACTION: "notify_required"}
        # Accept an unchanged notify target even if it is missing right now, so that an
        # outage does not block a password change.
        stored = self._account.data if self._account else {}
        is_unchanged = all(
            stored.get(name) == data[name] for name in (TWO_FACTOR, CONF_NOTIFY_ACTION)
        )
        if not is_unchanged and target not in _notify_actions(self.hass):
            return {CONF_NOTIFY_ACTION: "notify_unknown"}
        return {}


def _create_server(context: EntryServerContext) -> GemServer:
    return GemServer(
        context,
        partial(_async_send_code, context.hass),
        spawn=entry_spawn(context.hass, context.entry),
    )


_NEW_DOMAINS = ("siren", "humidifier")

CONTRACT = Contract(
    title="GEM API",
    create=_create_server,
    carries=carries,
    domains=(
        *("light", "switch", "input_boolean", "fan", "cover", "valve", "lock"),
        *("climate", "sensor", "binary_sensor"),
        *("script", "scene", "button", "input_button", *_NEW_DOMAINS),
    ),
    new_domains=_NEW_DOMAINS,
    platforms=(Platform.SENSOR, Platform.SWITCH),
    new_caller=lambda: {ALLOW: list(PERMISSIONS), DENY: [], TWO_FACTOR: False},
    id_rules=GemIds(),
    list_paths=("/api/data/zone",),
    first_call="/api/health",
    fields={
        vol.Optional(TOKEN_LIFE, default=DEFAULT_TOKEN_LIFE): selector.NumberSelector(
            selector.NumberSelectorConfig(
                min=1,
                max=30 * 86400,
                mode=selector.NumberSelectorMode.BOX,
                unit_of_measurement=UnitOfTime.SECONDS,
            )
        )
    },
    subentries={SUBENTRY: GemAccountFlow},
)
