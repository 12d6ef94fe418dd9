"""The texts of the flows, the repairs and the selectors."""

import re

from homeassistant.config_entries import ConfigSubentryFlow
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.util.yaml import load_yaml_dict
from tests.common import start_flow, submit
from tests.shown_texts import TEXTS

from .common import INTEGRATION, Usage, assert_agreement, keys_in_source, read_texts
from .tour import Recorder, take_tour

# Texts that appear only when something goes wrong. `tests/shown_texts.py` checks them
# whenever a test provokes one.
OUTCOME = re.compile(r".*\.(?:error|abort)\.(\w+)|issues\.(\w+)\.(?:title|description)")
# Keys that core supplies, and keys that are put together from a field's name.
NOT_SPELLED_OUT = {
    "invalid_allowed_networks",
    "invalid_allowed_origins",
    "already_configured",
    "already_in_progress",
    "reauth_successful",
    "reconfigure_successful",
}


def note_selector(usage, config):
    if key := config.get("translation_key"):
        for option in config["options"]:
            value = option if isinstance(option, str) else option["value"]
            usage.needs(f"selector.{key}.options.{value}")


def note_step(usage, step, result):
    filled = result.get("description_placeholders")
    usage.needs(f"{step}.title", filled)
    usage.needs(f"{step}.description", filled)
    for option in result.get("menu_options", ()):
        usage.needs(f"{step}.menu_options.{option}", filled)
        usage.may(f"{step}.menu_option_descriptions.{option}", filled)
    if result["type"] is FlowResultType.FORM:
        usage.may(f"{step}.submit")
        note_fields(usage, step, result["data_schema"], filled)


def note_fields(usage, path, schema, filled):
    for name, field in schema.schema.items() if schema else ():
        if inner := getattr(field, "schema", None):
            usage.needs(f"{path}.sections.{name}.name", filled)
            usage.may(f"{path}.sections.{name}.description", filled)
            note_fields(usage, f"{path}.sections.{name}", inner, filled)
        else:
            usage.needs(f"{path}.data.{name}", filled)
            usage.needs(f"{path}.data_description.{name}", filled)
            note_selector(usage, field.config)


def note_result(usage, section, flow, result):
    if isinstance(flow, ConfigSubentryFlow):
        usage.needs(f"{section}.entry_type")
        usage.needs(f"{section}.initiate_flow.{flow.source}")
    elif section == "config" and flow.source == "user":
        usage.needs("config.initiate_flow.user")
    if flow.source in {"ssdp", "zeroconf"}:
        usage.needs("config.flow_title", flow.context["title_placeholders"])

    filled = result.get("description_placeholders")
    match result["type"]:
        case FlowResultType.FORM | FlowResultType.MENU:
            note_step(usage, f"{section}.step.{result['step_id']}", result)
        case FlowResultType.SHOW_PROGRESS:
            usage.needs(f"{section}.progress.{result['progress_action']}", filled)
            usage.may(f"{section}.step.{result['step_id']}.title", filled)
        case FlowResultType.CREATE_ENTRY if result.get("description"):
            usage.needs(f"{section}.create_entry.{result['description']}", filled)


async def test_texts_agree_with_the_steps(
    hass, ihost, hass_client_no_auth, monkeypatch
):
    recorder = Recorder(monkeypatch)
    await take_tour(hass, ihost, hass_client_no_auth, monkeypatch)
    assert recorder.unvisited == set()

    usage = Usage()
    for shown in recorder.results:
        note_result(usage, *shown)
    for action in load_yaml_dict(INTEGRATION / "services.yaml").values():
        for field in action.get("fields", {}).values():
            note_selector(usage, field["selector"].get("select", {}))
    texts = TEXTS | read_texts("selector")
    steps = {path: text for path, text in texts.items() if not OUTCOME.fullmatch(path)}
    assert_agreement(usage, steps)


def test_each_error_abort_and_repair_is_used():
    found = filter(None, map(OUTCOME.fullmatch, TEXTS))
    keys = {match[match.lastindex] for match in found}
    assert keys - keys_in_source() - NOT_SPELLED_OUT == set()


async def test_error_without_a_text_is_noticed(hass, check_shown_texts, monkeypatch):
    monkeypatch.delitem(TEXTS, "config.error.invalid_host")
    await submit(hass, await start_flow(hass, "ihost"), host="http://")
    assert check_shown_texts == ["missing: config.error.invalid_host"]
    check_shown_texts.clear()
