"""Adding a served API, and changing its options."""

from collections.abc import Mapping
import errno
from ipaddress import ip_address
from typing import Any

from aiohttp import web
import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryBaseFlow,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlow,
)
from homeassistant.const import CONF_PORT
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ...const import (
    CONF_ALLOW_REMOTE,
    CONF_BIND_ADDRESS,
    CONF_CONTRACT,
    CONF_ENTITIES,
    CONF_EXCLUDE_ENTITIES,
    CONF_SYSTEM,
    SERVE,
)
from ...exposure.form import async_check_picks, entity_picker, pick_fields
from ...helpers.form_alert import async_with_alert
from ...helpers.form_edits import merge_edits
from ...serve.port import async_open_port, binding
from ...serve.urls import base_url, unique_id
from ...serve.withdrawals import async_forget_withdrawals, withdrawn_by_callers
from .contracts import CONTRACTS

_PORT = selector.NumberSelector(
    selector.NumberSelectorConfig(
        min=1, max=65535, mode=selector.NumberSelectorMode.BOX
    )
)


class _Form:
    """The form of a served API, in the set-up flow and in the options."""

    def __init__(
        self, flow: ConfigEntryBaseFlow, name: str, entry: ConfigEntry | None = None
    ) -> None:
        self._flow = flow
        self._entry = entry
        self._contract = CONTRACTS[name]
        self._errors: dict[str, str] = {}
        url = base_url(flow.hass, name)
        self.placeholders = {
            "title": self._contract.title,
            "url": url,
            "curl": f"curl '{url}{self._contract.first_call}'",
        }

    def show(self, step_id: str, values: Mapping[str, Any]) -> ConfigFlowResult:
        contract = self._contract
        schema = vol.Schema(
            {
                **pick_fields(contract),
                vol.Optional(CONF_EXCLUDE_ENTITIES): entity_picker(contract),
                vol.Optional(
                    CONF_ALLOW_REMOTE, default=False
                ): selector.BooleanSelector(),
                vol.Optional(CONF_PORT): _PORT,
                vol.Optional(CONF_BIND_ADDRESS): selector.TextSelector(),
                **contract.fields,
            }
        )
        form = self._flow.async_show_form(
            step_id=step_id,
            data_schema=self._flow.add_suggested_values_to_schema(schema, values),
            errors=self._errors,
            description_placeholders=self.placeholders,
        )
        return async_with_alert(self._flow, form)

    async def async_accept(
        self, user_input: Mapping[str, Any]
    ) -> dict[str, Any] | None:
        """Return the options to store, or None if the form has errors to show."""
        hass = self._flow.hass
        entry = self._entry
        options = dict(user_input)
        if CONF_PORT in options:
            options[CONF_PORT] = int(options[CONF_PORT])
        if address := options.pop(CONF_BIND_ADDRESS, "").strip():
            options[CONF_BIND_ADDRESS] = address
        self._errors |= self._contract.clean(options)
        if problem := await async_check_picks(
            hass,
            self._contract,
            options.get(CONF_ENTITIES, []),
            entry.entry_id if entry else None,
        ):
            self._errors[CONF_ENTITIES] = problem[0]
            self.placeholders |= problem[1]
        current_port = (
            entry
            and entry.state is ConfigEntryState.LOADED
            and entry.options.get(CONF_PORT)
        )
        self._errors |= await _async_check_port(
            hass, *binding(options), current_port or None
        )
        self.placeholders[CONF_PORT] = str(options.get(CONF_PORT))
        return None if self._errors else options


async def _async_check_port(
    hass: HomeAssistant, port: int | None, address: str | None, current_port: int | None
) -> dict[str, str]:
    """Try to open the port. If the entry already listens on it, test the address only."""

    async def refuse(request: web.Request) -> web.StreamResponse:
        raise web.HTTPServiceUnavailable

    try:
        if address:
            ip_address(address)
        if port:
            runner = await async_open_port(
                hass, refuse, 0 if port == current_port else port, address
            )
            await runner.cleanup()
    except ValueError:
        return {CONF_BIND_ADDRESS: "invalid_bind_address"}
    except OSError as err:
        if address and err.errno not in {errno.EADDRINUSE, errno.EACCES}:
            return {CONF_BIND_ADDRESS: "invalid_bind_address"}
        return {CONF_PORT: "port_in_use"}
    return {}


class ServeFlow(ConfigFlow):
    """The steps that add a served API."""

    _contract: str

    async def async_step_serve(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask which API to serve."""
        if user_input is None:
            choice = selector.SelectSelector(
                selector.SelectSelectorConfig(
                    options=list(CONTRACTS), translation_key=CONF_CONTRACT
                )
            )
            return self.async_show_form(
                step_id=SERVE,
                data_schema=vol.Schema({vol.Required(CONF_CONTRACT): choice}),
                last_step=False,
            )
        self._contract = user_input[CONF_CONTRACT]
        await self.async_set_unique_id(
            unique_id(self._contract), raise_on_progress=False
        )
        self._abort_if_unique_id_configured(error="already_served")
        return await self.async_step_expose()

    async def async_step_expose(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to expose, and where."""
        form = _Form(self, self._contract)
        if (
            user_input is None
            or (options := await form.async_accept(user_input)) is None
        ):
            return form.show("expose", user_input or {})
        self._abort_if_unique_id_configured(error="already_served")
        return self.async_create_entry(
            title=CONTRACTS[self._contract].title,
            data={CONF_SYSTEM: SERVE, CONF_CONTRACT: self._contract},
            options=options,
            description=f"serve_{self._contract}",
            description_placeholders=form.placeholders,
        )


class ServeOptionsFlow(OptionsFlow):
    """Changes what a served API exposes, and where."""

    _opened: Mapping[str, Any]
    _withdrawn: set[str]
    """What callers had withdrawn when the form was opened. It shows as not selected."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go to the form."""
        self._opened = self.config_entry.options
        self._withdrawn = withdrawn_by_callers(self.hass, self.config_entry)
        return await self.async_step_expose()

    async def async_step_expose(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to expose, and where."""
        entry = self.config_entry
        form = _Form(self, entry.data[CONF_CONTRACT], entry)
        if (
            user_input is None
            or (options := await form.async_accept(user_input)) is None
        ):
            return form.show(
                "expose", self._shown() if user_input is None else user_input
            )
        options = self._with_withdrawn(options)
        # An exclusion that the user adds or removes no longer counts as a caller's.
        edited = set(options.get(CONF_EXCLUDE_ENTITIES, ())).symmetric_difference(
            self._opened.get(CONF_EXCLUDE_ENTITIES, ())
        )
        async_forget_withdrawals(self.hass, entry, edited)
        options = merge_edits(self._opened, options, entry.options)
        if entry.state is ConfigEntryState.SETUP_RETRY:
            # Reload now: the entry has no update listener, and may not retry for minutes.
            self.hass.config_entries.async_update_entry(entry, options=options)
            self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_create_entry(data=options)

    def _shown(self) -> dict[str, Any]:
        shown = dict(self._opened)
        if selected := shown.get(CONF_ENTITIES):
            shown[CONF_ENTITIES] = [
                entity_id for entity_id in selected if entity_id not in self._withdrawn
            ]
        return shown

    def _with_withdrawn(self, options: dict[str, Any]) -> dict[str, Any]:
        """Serve the withdrawn entities that the user selected again.

        The others keep their place in the stored selection, so that removing an
        exclusion also serves its entity again.
        """
        if not self._withdrawn:
            return options
        selected = options.get(CONF_ENTITIES, [])
        again = self._withdrawn.intersection(selected)
        hidden = (self._withdrawn - again) & set(self._opened.get(CONF_ENTITIES, ()))
        return options | {
            CONF_ENTITIES: [*selected, *sorted(hidden)],
            CONF_EXCLUDE_ENTITIES: [
                entity_id
                for entity_id in options.get(CONF_EXCLUDE_ENTITIES, ())
                if entity_id not in again
            ],
        }
