"""Serves the panel's files, and adds the panel to the sidebar or removes it."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import CONF_CONTRACT, DOMAIN
from ..coordinator import GatewayEntry
from ..model import Kind
from ..systems.wemo.timers import connects_plugs
from .commands import Message, async_register_command, async_register_subscription
from .entries import async_follow_entries

URL_PATH = "gateway-bridge"
FILES = Path(__file__).with_name("frontend")


def fingerprint(folder: Path) -> str:
    """Return a short digest that changes with any file in a folder."""
    digest = sha256()
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


async def async_setup_sidebar(hass: HomeAssistant) -> None:
    """Serve the files, and start following the entries and their timers."""
    # The modules import each other by relative URLs. With the digest in the folder's
    # URL, a browser can cache them all and still never mixes two releases.
    version = await hass.async_add_executor_job(fingerprint, FILES)
    url = f"/{DOMAIN}_panel/{version}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(FILES))])

    # One of the user's dashboards can have the same address, and must not be removed.
    is_ours = False
    open_pages = 0

    @callback
    def update(*_: object) -> None:
        nonlocal is_ours
        if not (open_pages or _is_needed(hass)):
            if is_ours:
                frontend.async_remove_panel(hass, URL_PATH, warn_if_unknown=False)
            is_ours = False
        elif not frontend.async_panel_exists(hass, URL_PATH):
            is_ours = True
            hass.async_create_task(
                panel_custom.async_register_panel(
                    hass,
                    URL_PATH,
                    "gateway-bridge-panel",
                    sidebar_title="Gateway Bridge",
                    sidebar_icon="mdi:bridge",
                    module_url=f"{url}/panel.js",
                    require_admin=True,
                    handle_safe_area=True,
                )
            )

    @callback
    def count_page(change: int) -> None:
        nonlocal open_pages
        open_pages += change
        update()

    @callback
    def keep_open(*_: object) -> CALLBACK_TYPE:
        """Keep the panel for an open page, which the frontend would close with it."""
        count_page(1)
        return lambda: count_page(-1)

    async_register_command(hass, "first_view", _first_view)
    async_register_subscription(hass, "keep_open", keep_open)
    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, update, _may_be_a_timer)
    async_follow_entries(hass, update)
    update()


async def _first_view(hass: HomeAssistant, _: Message) -> str:
    """Return the view that the sidebar opens. Without a served API there are no callers."""
    entries = hass.config_entries.async_entries(DOMAIN, include_disabled=False)
    is_serving = any(CONF_CONTRACT in entry.data for entry in entries)
    return "callers" if is_serving else "timers"


@callback
def _may_be_a_timer(data: er.EventEntityRegistryUpdatedData) -> bool:
    return data["action"] != "update" and data["entity_id"].startswith("switch.")


def _is_needed(hass: HomeAssistant) -> bool:
    """Return whether an API is served, or a plug has a timer.

    An entry counts while it is not loaded, so that a reload does not close the page.
    """
    return any(
        CONF_CONTRACT in entry.data or _has_timers(hass, entry)
        for entry in hass.config_entries.async_entries(
            DOMAIN, include_ignore=False, include_disabled=False
        )
    )


def _has_timers(hass: HomeAssistant, entry: GatewayEntry) -> bool:
    """Look for the timers' switches, which stay registered while a plug is offline."""
    return connects_plugs(entry) and any(
        known.unique_id.rpartition("_")[0].endswith(f"_{Kind.TIMER}")
        for known in er.async_entries_for_config_entry(
            er.async_get(hass), entry.entry_id
        )
    )
