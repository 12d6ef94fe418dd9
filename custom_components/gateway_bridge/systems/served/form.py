"""The form of a served API, in the set-up flow and in the options."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryBaseFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_PORT
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.helpers.typing import VolDictType

from ...const import CONF_ALLOW_REMOTE, CONF_ENTITIES, CONF_EXCLUDE_ENTITIES
from ...exposure.form import async_check_picks, entity_picker, pick_fields
from ...exposure.new_types import agreement_field
from ...helpers.form_alert import async_with_alert
from ...helpers.form_section import ADVANCED, folded_schema, section_errors
from ...protocols.serving.cors import ALLOWED_ORIGINS
from ...serve.origins import LINES, clean_lines, parse_origin
from ...serve.urls import curl_line, served_urls
from .contracts import CONTRACTS
from .first_import import CONF_SOURCE
from .port_fields import PORT_FIELDS, async_clean_port


def url_placeholders(
    hass: HomeAssistant, name: str, options: Mapping[str, Any]
) -> dict[str, str]:
    """Return the placeholders that say where an API answers, and how to test it."""
    contract = CONTRACTS[name]
    urls = served_urls(hass, name, options)
    return {
        "title": contract.title,
        "url": urls.base,
        "urls": "\n".join(f"- `{url}`" for url in urls if url),
        "curl": curl_line(f"{urls.base}{contract.first_call}"),
    }


class ExposeForm:
    """Asks what to expose, and where."""

    def __init__(
        self,
        flow: ConfigEntryBaseFlow,
        name: str,
        entry: ConfigEntry | None = None,
        *,
        first_fields: VolDictType | None = None,
    ) -> None:
        """Prepare the form for one request. `entry` is None during the set-up."""
        self._flow = flow
        self._entry = entry
        self._first_fields = first_fields or {}
        self._contract = CONTRACTS[name]
        self._folded = (*map(str, PORT_FIELDS), *self._contract.advanced)
        self._errors: dict[str, str] = {}
        self._placeholders = url_placeholders(
            flow.hass, name, entry.options if entry else {}
        )

    def show(self, step_id: str, values: Mapping[str, Any]) -> ConfigFlowResult:
        """Return the form with these values, and the errors of `async_accept`."""
        has_folded_error = not self._errors.keys().isdisjoint(self._folded)
        schema = folded_schema(
            self._flow, self._fields(), self._folded, values, expanded=has_folded_error
        )
        form = self._flow.async_show_form(
            step_id=step_id,
            data_schema=schema,
            errors=self._errors,
            description_placeholders=self._placeholders,
        )
        form = async_with_alert(self._flow, form)
        # A program that passes the fields flat gets its errors under their names.
        if ADVANCED in values:
            form["errors"] = section_errors(self._errors, self._folded)
        return form

    def add_error(self, error: str) -> None:
        """Show an error that belongs to no field."""
        self._errors["base"] = error

    async def async_accept(
        self, user_input: Mapping[str, Any]
    ) -> dict[str, Any] | None:
        """Return the options to store, or None if the form has errors to show."""
        hass = self._flow.hass
        entry = self._entry
        options = {
            name: value
            for name, value in user_input.items()
            if name not in {ADVANCED, CONF_SOURCE}
        }
        port_errors = await async_clean_port(hass, options, entry)
        if ALLOWED_ORIGINS in options:
            self._errors |= clean_lines(options, ALLOWED_ORIGINS, parse_origin)
        self._errors |= self._contract.clean(options)
        if problem := await async_check_picks(
            hass,
            self._contract,
            options.get(CONF_ENTITIES, []),
            entry.entry_id if entry else None,
        ):
            self._errors[CONF_ENTITIES] = problem[0]
            self._placeholders |= problem[1]
        self._errors |= port_errors
        self._placeholders[CONF_PORT] = str(options.get(CONF_PORT))
        return None if self._errors else options

    def _fields(self) -> VolDictType:
        contract = self._contract
        return {
            **self._first_fields,
            **pick_fields(contract),
            vol.Optional(CONF_EXCLUDE_ENTITIES): entity_picker(contract),
            **agreement_field(self._entry, contract),
            vol.Optional(CONF_ALLOW_REMOTE, default=False): selector.BooleanSelector(),
            vol.Optional(ALLOWED_ORIGINS): LINES,
            **PORT_FIELDS,
            **contract.fields,
        }
