"""The options flow of an iHost connection: what to publish, and the siren."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.helpers.selector import BooleanSelector

from ...const import (
    CONF_AREAS,
    CONF_ENTITIES,
    CONF_LABELS,
    CONF_RING_UNTIL_STOPPED,
    PUBLISH_PREFIX,
)
from ...exposure.form import async_check_picks, pick_fields
from ...exposure.new_types import agreement_field, async_take_agreement
from ...helpers.form_alert import async_with_alert
from ...helpers.form_edits import merge_edits
from .entity_types import THIRD_PARTY

_ENTITIES = PUBLISH_PREFIX + CONF_ENTITIES
_EMPTY_SELECTION: dict[str, list[str]] = {
    PUBLISH_PREFIX + name: [] for name in (CONF_ENTITIES, CONF_LABELS, CONF_AREAS)
}


class PublishFlow(OptionsFlow):
    """Selects the entities that appear on the iHost."""

    _options_at_start: Mapping[str, Any]

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Remember the current options, and show the form."""
        self._options_at_start = self.config_entry.options
        return await self.async_step_publish()

    async def async_step_publish(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to publish."""
        entry = self.config_entry
        problem = None
        if user_input is not None:
            problem = await async_check_picks(
                self.hass, THIRD_PARTY, user_input.get(_ENTITIES, []), entry.entry_id
            )
            if problem is None:
                edited = merge_edits(
                    self._options_at_start, _EMPTY_SELECTION | user_input, entry.options
                )
                options = _EMPTY_SELECTION | edited
                async_take_agreement(self.hass, entry, options)
                return self.async_create_entry(data=options)
        schema = vol.Schema(pick_fields(THIRD_PARTY, PUBLISH_PREFIX)).extend(
            agreement_field(entry, THIRD_PARTY)
            | {vol.Optional(CONF_RING_UNTIL_STOPPED): BooleanSelector()}
        )
        form = self.async_show_form(
            step_id="publish",
            data_schema=self.add_suggested_values_to_schema(
                schema, entry.options if user_input is None else user_input
            ),
            errors={_ENTITIES: problem[0]} if problem else None,
            description_placeholders={
                "name": entry.title,
                **(problem[1] if problem else {}),
            },
        )
        return async_with_alert(self, form)
