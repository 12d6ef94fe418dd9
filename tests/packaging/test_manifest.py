"""The manifest follows hassfest's rules, and brings all that the code imports."""

import ast
from functools import cache
from importlib import metadata
import json
from pathlib import Path
import re
import sys

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
import pytest
import voluptuous as vol

from custom_components import gateway_bridge
from custom_components.gateway_bridge.config_flow import GatewayBridgeConfigFlow
import homeassistant
from homeassistant.const import Platform

from .common import INTEGRATION, read_json, source_nodes

CORE = Path(homeassistant.__file__).parent
MANIFEST = read_json("manifest.json")
# Core loads this one before any other, so hassfest lets all import it.
ALWAYS_LOADED = {"persistent_notification"}
DISCOVERY = ("bluetooth", "dhcp", "homekit", "mqtt", "ssdp", "usb", "zeroconf")

_URL = vol.Match(r"https://\S+\Z")
_LOWER = vol.Match(r"[^A-Z]+\Z")
SCHEMA = vol.Schema(
    {
        "domain": INTEGRATION.name,
        "name": str,
        "after_dependencies": [str],
        "codeowners": vol.All([vol.Match(r"@[\w-]+\Z")], vol.Length(min=1)),
        "config_flow": True,
        "dependencies": [str],
        "documentation": _URL,
        "integration_type": vol.In(("device", "hub", "service")),
        "iot_class": vol.In(("local_polling", "local_push")),
        "issue_tracker": _URL,
        "loggers": [str],
        vol.Optional("quality_scale"): vol.In(
            ("custom", "bronze", "silver", "gold", "platinum")
        ),
        # hassfest refuses an exact pin on what one of core's integrations uses.
        "requirements": [vol.Match(r"[\w.-]+>=[\w.]+(,<[\w.]+)?\Z")],
        vol.Optional("ssdp"): [{str: str}],
        "version": vol.Match(r"\d+\.\d+\.\d+(?:(?:a|b|rc)\d+)?\Z"),
        vol.Optional("zeroconf"): [{"type": str, vol.Optional("name"): _LOWER}],
    },
    required=True,
)


def names(requirements):
    """Return the distributions in some requirements that apply here."""
    return {
        canonicalize_name(requirement.name)
        for requirement in map(Requirement, requirements)
        if not requirement.marker or requirement.marker.evaluate({"extra": ""})
    }


def with_their_needs(distributions):
    found = set()
    while waiting := distributions - found:
        found |= waiting
        for name in waiting:
            distributions = distributions | names(metadata.requires(name) or ())
    return found


@cache
def _distributions():
    return {
        module: set(map(canonicalize_name, found))
        for module, found in metadata.packages_distributions().items()
    }


def component_needs(domains):
    """Return what core installs for some of its integrations, before loading ours."""
    found, seen, waiting = set(), set(), set(domains)
    while waiting:
        seen.add(domain := waiting.pop())
        manifest = json.loads(
            (CORE / "components" / domain / "manifest.json").read_bytes()
        )
        found |= names(manifest.get("requirements", ()))
        waiting |= declared(manifest) - seen
    return found


def declared(manifest):
    return {*manifest.get("dependencies", ()), *manifest.get("after_dependencies", ())}


def imports(nodes):
    found = set()
    for node in nodes:
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
    return [name.split(".") for name in found]


def import_faults(manifest, nodes):
    paths = imports(nodes)
    required = names(manifest["requirements"])
    from_core = with_their_needs({"homeassistant"})
    installed = from_core | with_their_needs(required)
    used = set()
    for module in {path[0] for path in paths} - sys.stdlib_module_names:
        providers = _distributions().get(module, set())
        used |= providers
        if not providers & installed:
            yield f"nothing installs {module}"
    for name in required - used:
        yield f"nothing imports {name}"
    for name in required & names(metadata.requires("homeassistant")):
        yield f"core already requires {name}"

    allowed = declared(manifest) | ALWAYS_LOADED | set(Platform)
    installed |= component_needs(declared(manifest))
    for domain in {
        path[2] for path in paths if path[:2] == ["homeassistant", "components"]
    }:
        if domain not in allowed and not (INTEGRATION / f"{domain}.py").exists():
            yield f"{domain} is not a dependency"
        elif not component_needs([domain]) <= installed:
            yield f"nothing installs what {domain} needs"


def form_faults(manifest):
    try:
        SCHEMA(manifest)
    except vol.Invalid as err:
        yield f"{err.path[0]} is not valid"
        return
    if list(manifest) != [
        "domain",
        "name",
        *sorted(manifest.keys() - {"domain", "name"}),
    ]:
        yield "the keys are out of order"
    if set(manifest["dependencies"]) & set(manifest["after_dependencies"]):
        yield "a dependency is named twice"
    for how in DISCOVERY:
        step = getattr(GatewayBridgeConfigFlow, f"async_step_{how}")
        if (how in manifest) != step.__module__.startswith(gateway_bridge.__name__):
            yield f"{how} is on one side only"


def test_manifest_follows_the_rules():
    assert list(form_faults(MANIFEST)) == []
    assert MANIFEST["domain"] == gateway_bridge.DOMAIN
    assert gateway_bridge.CONFIG_SCHEMA({}) == {}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"domain": "other"}, "domain is not valid"),
        ({"codeowners": []}, "codeowners is not valid"),
        ({"version": None}, "version is not valid"),
        ({"icon": "mdi:bridge"}, "icon is not valid"),
        ({"requirements": ["pywemo >= 1"]}, "requirements is not valid"),
        ({"requirements": ["pywemo==1.4.0"]}, "requirements is not valid"),
        ({"zeroconf": [{"type": "", "name": "iHost*"}]}, "zeroconf is not valid"),
        ({"after_dependencies": ["http"]}, "a dependency is named twice"),
        ({"ssdp": None}, "ssdp is on one side only"),
    ],
)
def test_a_broken_rule_is_noticed(change, fault):
    spoiled = {
        key: value for key, value in (MANIFEST | change).items() if value is not None
    }
    assert list(form_faults(spoiled)) == [fault]


def test_keys_out_of_order_are_noticed():
    assert list(form_faults(dict(sorted(MANIFEST.items())))) == [
        "the keys are out of order"
    ]


def test_a_plain_home_assistant_has_every_import():
    assert sorted(import_faults(MANIFEST, source_nodes())) == []


def test_an_import_without_its_requirement_is_noticed():
    code = "import hypothesis\nfrom homeassistant.components import mqtt"
    manifest = MANIFEST | {
        "after_dependencies": set(MANIFEST["after_dependencies"])
        - {"camera", "stream"},
        "requirements": ["aiohttp", "async-timeout", "syrupy"],
    }
    assert set(import_faults(manifest, [*source_nodes(), *ast.parse(code).body])) == {
        "nothing installs hypothesis",
        "nothing installs pywemo",
        "nothing imports syrupy",
        "core already requires aiohttp",
        "mqtt is not a dependency",
        "nothing installs what camera needs",
    }


def test_requirements_do_not_fight_with_cores():
    wemo = json.loads((CORE / "components/wemo/manifest.json").read_bytes())
    pins = [*wemo["requirements"], (CORE / "package_constraints.txt").read_text()]
    pinned = dict(re.findall(r"(?m)^([\w.-]+)==([\w.]+)", "\n".join(pins)))
    for requirement in map(Requirement, MANIFEST["requirements"]):
        assert pinned[requirement.name] in requirement.specifier
