"""Naming the field that has an error in a form's title.

The dialog keeps its scroll position when a form comes back with an error, so the error
may be out of view. The title is the only text that never scrolls.
"""

from typing import Any

from homeassistant.config_entries import ConfigSubentryFlow, OptionsFlow
from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowHandler, FlowResult
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN
from .form_section import ADVANCED
from .notifications import async_text


@callback
def async_with_alert[R: FlowResult[Any, Any]](
    flow: FlowHandler[Any, R, Any], form: R
) -> R:
    """Fill in the `{alert}` that begins a form's title. It is empty without errors."""
    field = next(iter(form["errors"] or ()), None)
    alert = _alert(flow, form["step_id"], field) if field else ""
    form["description_placeholders"] = {
        **(form["description_placeholders"] or {}),
        "alert": alert,
    }
    return form


def _alert(flow: FlowHandler[Any, Any, Any], step_id: str, field: str) -> str:
    hass = flow.hass
    if isinstance(flow, ConfigSubentryFlow):
        category = "config_subentries"
        steps = f"{flow.handler[1]}.step"
    else:
        category = "options" if isinstance(flow, OptionsFlow) else "config"
        steps = "step"
    texts = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    if not texts:
        # Core loads no texts for an integration whose entries are all disabled.
        return ""
    step = f"component.{DOMAIN}.{category}.{steps}.{step_id}"
    if label := texts.get(f"{step}.data.{field}") or texts.get(
        f"{step}.sections.{ADVANCED}.data.{field}"
    ):
        return async_text(hass, "form_field_error", field=label) + " "
    return async_text(hass, "form_error") + " "
