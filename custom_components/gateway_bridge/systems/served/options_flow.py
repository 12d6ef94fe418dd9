"""Changing the options of a served API."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlow

from ...const import CONF_CONTRACT, CONF_ENTITIES, CONF_EXCLUDE_ENTITIES
from ...exposure.new_types import async_take_agreement
from ...helpers.form_edits import merge_edits
from ...serve.withdrawals import async_forget_withdrawals, withdrawn_by_callers
from .form import ExposeForm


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
        form = ExposeForm(self, entry.data[CONF_CONTRACT], entry)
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
        async_take_agreement(self.hass, entry, options)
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
