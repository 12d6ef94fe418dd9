"""The texts of the flows, the repairs and the selectors."""

import inspect

import pytest

from custom_components.gateway_bridge.repairs import async_create_fix_flow
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow
from homeassistant.config_entries import ConfigFlow, ConfigSubentryFlow, OptionsFlow
from homeassistant.data_entry_flow import FlowHandler, FlowResultType
from homeassistant.util.yaml import load_yaml_dict

from .common import INTEGRATION, Usage, assert_agreement, read_texts
from .source import ITEMS, KEYS, Source, argument, evaluate
from .tour import Recorder, take_tour

SECTIONS = ("config", "config_subentries", "options", "issues", "selector")

# What ends a flow: the parameter that takes the reason, and core's default for it.
ABORTS = {
    "AbortFlow": ("reason", 0, None),
    "async_abort": ("reason", None, None),
    "async_update_and_abort": ("reason", None, "reconfigure_successful"),
    "_abort_if_unique_id_configured": ("error", None, "already_configured"),
    "_abort_if_unique_id_mismatch": ("reason", None, "unique_id_mismatch"),
}


def raised_issues(source):
    """Yield each repair's key, its placeholders, and whether it can be fixed."""
    for call in source.calls("async_create_issue"):
        filled = source.strings(argument(call, "translation_placeholders"), KEYS)
        variable = getattr(argument(call, "translation_key"), "id", "_")
        for key in source.strings(argument(call, "translation_key")):
            yield key, filled, evaluate(argument(call, "is_fixable"), **{variable: key})


def fix_flow(key):
    """Return the flow that fixes a repair. Choosing one awaits nothing."""
    with pytest.raises(StopIteration) as returned:
        async_create_fix_flow(None, key, {"problem": key}).send(None)
    return returned.value.value


def sections_of(source, node):
    """Return where core looks up a key that this piece of a flow hands to it."""
    classes = [source.class_of(node)]
    if not issubclass(classes[0] or object, FlowHandler):
        # A helper works for the flows that are defined beside it.
        classes = [
            it
            for _, it in inspect.getmembers(node.home, inspect.isclass)
            if it.__module__ == node.home.__name__
        ]
    found = set()
    for cls in classes:
        if issubclass(cls, ConfigFlow):
            found.add("config")
        elif issubclass(cls, OptionsFlow):
            found.add("options")
        elif issubclass(cls, ConfigSubentryFlow):
            found |= {
                f"config_subentries.{kind}"
                for contract in CONTRACTS.values()
                for kind, flow in contract.subentries.items()
                if issubclass(flow, cls)
            }
        elif issubclass(cls, RepairsFlow):
            fixable = (key for key, _, can_fix in raised_issues(source) if can_fix)
            found |= {
                f"issues.{key}.fix_flow"
                for key in fixable
                if isinstance(fix_flow(key), cls)
            }
    assert found, f"no flow is known for {node.home.__name__}, line {node.lineno}"
    return found


def outcomes(source):
    """Yield each call that can show an error or end a flow, with the kind and keys."""
    for call in source.calls("async_show_form"):
        yield call, "error", source.strings(argument(call, "errors"), ITEMS)
    for name, (parameter, position, default) in ABORTS.items():
        for call in source.calls(name):
            reason = argument(call, parameter, position)
            yield call, "abort", source.strings(reason) if reason else {default}
    for call in source.calls("async_set_unique_id"):
        if not argument(call, "raise_on_progress"):
            yield call, "abort", {"already_in_progress"}


def usage_in_source(source):
    usage = Usage()
    for call, kind, keys in outcomes(source):
        if not keys:
            continue
        filled = source.strings(argument(call, "description_placeholders"), KEYS)
        for section in sections_of(source, call):
            for key in keys:
                usage.needs(f"{section}.{kind}.{key}", filled)
    for key, filled, can_fix in raised_issues(source):
        usage.needs(f"issues.{key}.title", filled)
        if not can_fix:
            usage.needs(f"issues.{key}.description", filled)
        elif isinstance(fix_flow(key), ConfirmRepairFlow):
            # This flow is core's, so the tour does not record it.
            for text in ("title", "description"):
                usage.needs(f"issues.{key}.fix_flow.step.confirm.{text}", filled)
    return usage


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


async def test_texts_agree_with_the_flows(
    hass, ihost, hass_client_no_auth, monkeypatch, source
):
    recorder = Recorder(source, monkeypatch)
    await take_tour(hass, ihost, hass_client_no_auth, monkeypatch)
    assert recorder.unvisited == set()

    usage = usage_in_source(source)
    for shown in recorder.results:
        note_result(usage, *shown)
    for action in load_yaml_dict(INTEGRATION / "services.yaml").values():
        for field in action.get("fields", {}).values():
            note_selector(usage, field["selector"].get("select", {}))
    assert_agreement(usage, read_texts(*SECTIONS))


def test_new_keys_in_the_code_are_noticed(source):
    additions = {
        "connect/flows/wemo.py": """
def added(self, err):
    errors = form_error(err, "known")
    errors[CONF_HOST] = "stored"
    self.async_show_form(errors=errors)
    self.async_abort(reason="ended")
    self._abort_if_unique_id_mismatch()
""",
        "issues.py": """
def added(hass, entry):
    async_raise(hass, entry, "broken", "")
""",
    }
    before, after = usage_in_source(source), usage_in_source(Source(additions))
    assert after.required - before.required == {
        "config.error.known",
        "config.error.stored",
        "config.abort.ended",
        "config.abort.unique_id_mismatch",
        "issues.broken.title",
        "issues.broken.description",
    }
