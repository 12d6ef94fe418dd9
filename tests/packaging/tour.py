"""Goes through every step of every flow as a user would, and keeps what was shown."""

from functools import wraps
from ipaddress import ip_address
from unittest.mock import AsyncMock

from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge import config_flow, repairs  # noqa: F401
from custom_components.gateway_bridge.const import CONF_SYSTEM, DOMAIN, SERVE
from custom_components.gateway_bridge.exposure import new_types
from custom_components.gateway_bridge.helpers import issues as our_issues
from custom_components.gateway_bridge.systems import SYSTEMS
from custom_components.gateway_bridge.systems.ihost import flow as ihost_flow
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from homeassistant.components.repairs import ConfirmRepairFlow, repairs_flow_manager
from homeassistant.data_entry_flow import FlowHandler
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.service_info.ssdp import SsdpServiceInfo
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo
from tests.common import (
    add_subentry,
    connect,
    connect_ihost,
    finish_progress,
    fix_issue,
    issues,
    make_older,
    serve,
    start_flow,
    submit,
)
from tests.shown_texts import section_of
from tests.simulators.gem import PASSWORD, GemSimulator
from tests.simulators.wemo import WemoSimulator

from .common import PACKAGE

LOOPBACK = ip_address("127.0.0.1")


def _flow_classes(base=FlowHandler):
    """Yield the flow classes that the integration defines."""
    for cls in base.__subclasses__():
        if cls.__module__.startswith(PACKAGE):
            yield cls
        yield from _flow_classes(cls)


class Recorder:
    """Watches every step that the source defines."""

    def __init__(self, monkeypatch):
        self.results = []
        self.unvisited = set()
        # Core's own confirmation is the whole flow of one of our repairs.
        for cls in {*_flow_classes(), ConfirmRepairFlow}:
            for name, step in list(vars(cls).items()):
                if name.startswith("async_step_"):
                    monkeypatch.setattr(cls, name, self._watch(step))

    def _watch(self, step):
        self.unvisited.add(step.__qualname__)

        @wraps(step)
        async def watched(flow, *args, **kwargs):
            self.unvisited.discard(step.__qualname__)
            section = section_of(flow)  # A repair may be gone after its last step.
            result = await step(flow, *args, **kwargs)
            self.results.append((section, flow, result))
            return result

        return watched


async def _discover(hass, how, info):
    step = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": how}, data=info
    )
    assert step["type"] == "form", step
    return step


async def _ihost(hass, ihost, monkeypatch):
    monkeypatch.setattr(ihost_flow, "PORTS", (ihost.port,))
    info = ZeroconfServiceInfo(
        ip_address=LOOPBACK,
        ip_addresses=[LOOPBACK],
        port=ihost.port,
        hostname="ihost.local.",
        type="_ewelink._tcp.local.",
        name="ihost._ewelink._tcp.local.",
        properties={},
    )
    step = await _discover(hass, "zeroconf", info)
    with monkeypatch.context() as patch:
        patch.setattr(ihost_flow, "LINK_WINDOW", 0.03)
        await finish_progress(hass, await submit(hass, step))
    with monkeypatch.context() as patch:
        patch.setattr(ihost, "domain", "NSPanelPro.local")
        patch.setattr(ihost, "signed_out", True)
        patch.setattr(ihost, "auto_confirm", True)
        step = await submit(hass, await start_flow(hass, "ihost"), host=ihost.address)
        await finish_progress(hass, step)
    entry = await connect_ihost(hass, ihost)
    make_older(hass, entry)
    await hass.config_entries.options.async_init(entry.entry_id)


async def _gem(hass):
    async with GemSimulator() as gem:
        step = await start_flow(hass, "gem")
        await submit(hass, step, host=gem.address, username="owner", password=PASSWORD)


def _rename_zones(gem, name):
    for zone in gem.tables["zone"]:
        zone["name"] = zone["label"] = f"{name} {zone['id']}"


async def _two_gems(hass):
    login = {"username": "bridge", "password": PASSWORD}
    async with GemSimulator() as first, GemSimulator() as second:
        entry = await connect(hass, "gem", first, username="keypad", password=PASSWORD)
        await hass.config_entries.async_remove(entry.entry_id)
        entry = await connect(hass, "gem", first, **login)
        await hass.config_entries.options.async_init(entry.entry_id)
        await submit(hass, await start_flow(hass, "gem"), host=second.address, **login)
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        for choice in ("change_address", "keep_entities", "replace_entities"):
            _rename_zones(second, choice)
            step = await hass.config_entries.flow.async_init(DOMAIN, context=context)
            step = await submit(hass, step, host=second.address)
            await submit(hass, step, next_step_id=choice)
            await hass.async_block_till_done()
        manager = repairs_flow_manager(hass)
        for choice in ("address", "keep", "replace"):
            _rename_zones(second, choice)
            await entry.runtime_data.async_refresh()
            (issue,) = issues(hass, our_issues.ANOTHER_GATEWAY)
            step = await manager.async_init(
                DOMAIN, context={"issue_id": issue.issue_id}
            )
            await manager.async_configure(step["flow_id"], {"next_step_id": choice})
            await hass.async_block_till_done()


async def _wemo(hass, monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.protocols.wemo.connection.PORTS", ())
    async with WemoSimulator() as plug:
        location = f"http://{plug.address}/setup.xml"
        info = SsdpServiceInfo(ssdp_usn="", ssdp_st="", upnp={}, ssdp_location=location)
        step = await _discover(hass, "ssdp", info)
        with monkeypatch.context() as patch:

            async def stay_idle(_hass, _entry):
                return True

            patch.setattr(f"{PACKAGE}.async_setup_entry", stay_idle)
            entry = (await submit(hass, step))["result"]
            patch.setattr(f"{PACKAGE}.async_unload_entry", stay_idle)
            await hass.config_entries.async_unload(entry.entry_id)


async def _timer_repairs(hass, monkeypatch):
    wemo = f"{PACKAGE}.protocols.wemo"
    monkeypatch.setattr(f"{wemo}.connection.PORTS", ())
    monkeypatch.setattr(f"{wemo}.events.Subscription.maintain", AsyncMock())
    async with WemoSimulator("Dimmer") as plug:
        plug.rules.add("Mornings")
        entry = await connect(hass, "wemo", plug)
        client = entry.runtime_data.client
        for problem in ("timers_found", "timers_lost"):
            await client.list_timers(plug.udn)
            await fix_issue(hass, *issues(hass, problem))
            plug.rules.archive, plug.rules.version = None, 0
        await hass.config_entries.async_unload(entry.entry_id)


async def _subentries(hass, entry):
    flows = hass.config_entries.subentries
    for kind, can in entry.supported_subentry_types.items():
        await flows.async_init((entry.entry_id, kind), context={"source": "user"})
        if can["supports_reconfigure"]:
            login = {"username": "panel", "password": PASSWORD}
            fields = login if kind == "account" else {"name": "Panel"}
            await add_subentry(hass, entry, kind, **fields)
            (subentry,) = entry.get_subentries_of_type(kind)
            context = {"source": "reconfigure", "subentry_id": subentry.subentry_id}
            await flows.async_init((entry.entry_id, kind), context=context)


async def _served(hass, make_client):
    for name in CONTRACTS:
        entry = await serve(hass, name)
        make_older(hass, entry)
        await hass.config_entries.options.async_init(entry.entry_id)
        await _subentries(hass, entry)
    client = await make_client()
    await client.get(f"/api/{DOMAIN}/ihost/open-api/v1/rest/bridge/access_token")
    our_issues.async_raise(hass, entry, our_issues.STORAGE_DAMAGED, "a file")
    new_types.async_update_repair(hass, entry, ["siren.horn"])
    ir.async_create_issue(
        hass,
        DOMAIN,
        our_issues.PUBLISHED_LEFT_BEHIND,
        data={"problem": our_issues.PUBLISHED_LEFT_BEHIND},
        is_fixable=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=our_issues.PUBLISHED_LEFT_BEHIND,
        translation_placeholders={
            "title": "iHost",
            "url": "iHost",
            "detail": "no answer",
        },
    )
    for issue in issues(hass):
        if issue.is_fixable:
            await repairs_flow_manager(hass).async_init(
                DOMAIN, context={"issue_id": issue.issue_id}
            )


async def _existing_entries(hass):
    for system in SYSTEMS:
        entry = MockConfigEntry(domain=DOMAIN, data={CONF_SYSTEM: system})
        entry.add_to_hass(hass)
        await entry.start_reconfigure_flow(hass)
        if system not in {SERVE, "wemo"}:
            await entry.start_reauth_flow(hass)


async def take_tour(hass, ihost, make_client, monkeypatch):
    """Open every step. A new one must be added here, or the test says so."""
    for system in SYSTEMS:
        await start_flow(hass, system)
    await _ihost(hass, ihost, monkeypatch)
    await _gem(hass)
    await _two_gems(hass)
    await _wemo(hass, monkeypatch)
    await _timer_repairs(hass, monkeypatch)
    await _served(hass, make_client)
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)
    await _existing_entries(hass)
