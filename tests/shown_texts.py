"""Checks that each error, abort and repair that a test provokes has its English text.

The flows have full branch coverage, so the tests provoke every one of theirs.
"""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.components.repairs import RepairsFlow
from homeassistant.config_entries import ConfigFlow, ConfigSubentryFlow, OptionsFlow
from homeassistant.data_entry_flow import FlowManager
from homeassistant.helpers import issue_registry as ir
from tests.packaging.common import placeholders, read_texts

TEXTS = read_texts("config", "config_subentries", "options", "issues")


def text_faults(path, filled):
    """Return what is wrong with showing a text with some placeholders filled in."""
    if path not in TEXTS:
        return [f"missing: {path}"]
    unfilled = placeholders(TEXTS[path]) - set(filled or ())
    return [f"never filled in: {{{name}}} in {path}" for name in unfilled]


def section_of(flow):
    """Return where the frontend looks up a flow's texts, if it is one of ours."""
    handler = flow.handler[0] if isinstance(flow.handler, tuple) else flow.handler
    entry = flow.hass.config_entries.async_get_entry(handler)
    if (entry.domain if entry else handler) != DOMAIN:
        return None
    match flow:
        case RepairsFlow():
            issue = ir.async_get(flow.hass).async_get_issue(DOMAIN, flow.issue_id)
            return issue and f"issues.{issue.translation_key}.fix_flow"
        case ConfigSubentryFlow():
            return f"config_subentries.{flow.handler[1]}"
        case OptionsFlow():
            return "options"
        case ConfigFlow():
            return "config"
    raise TypeError(flow)


@pytest.fixture
def check_shown_texts(monkeypatch):
    """Fail a test that showed the user a raw key or an unfilled placeholder."""
    faults = []
    handle_step = FlowManager._async_handle_step  # noqa: SLF001
    create_issue = ir.IssueRegistry.async_get_or_create

    async def checked_step(manager, flow, *args):
        section = section_of(flow)  # A repair may be gone after its last step.
        result = await handle_step(manager, flow, *args)
        keys = [f"error.{key}" for key in (result.get("errors") or {}).values()]
        if "reason" in result and result.get("translation_domain", DOMAIN) == DOMAIN:
            keys.append(f"abort.{result['reason']}")
        for key in keys if section else ():
            filled = result.get("description_placeholders")
            faults.extend(text_faults(f"{section}.{key}", filled))
        return result

    def checked_issue(registry, domain, *args, **kwargs):
        issue = create_issue(registry, domain, *args, **kwargs)
        parts = ("title",) if issue.is_fixable else ("title", "description")
        for part in parts if domain == DOMAIN else ():
            path = f"issues.{issue.translation_key}.{part}"
            faults.extend(text_faults(path, issue.translation_placeholders))
        return issue

    monkeypatch.setattr(FlowManager, "_async_handle_step", checked_step)
    monkeypatch.setattr(ir.IssueRegistry, "async_get_or_create", checked_issue)
    yield faults
    assert faults == []
