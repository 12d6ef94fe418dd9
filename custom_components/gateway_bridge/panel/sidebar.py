"""Serves the panel's files, and adds the panel to the sidebar or removes it."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_CONTRACT, DOMAIN
from ..systems.wemo.timers import connects_plugs
from .commands import Message, async_register_command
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
    """Serve the files, and start following the entries."""
    # The modules import each other by relative URLs. With the digest in the folder's
    # URL, a browser can cache them all and still never mixes two releases.
    version = await hass.async_add_executor_job(fingerprint, FILES)
    url = f"/{DOMAIN}_panel/{version}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(FILES))])

    # One of the user's dashboards can have the same address, and must not be removed.
    is_ours = False

    @callback
    def update(*_: object) -> None:
        nonlocal is_ours
        if not _is_needed(hass):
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

    async_register_command(hass, "first_view", _first_view)
    async_follow_entries(hass, update)
    update()


async def _first_view(hass: HomeAssistant, _: Message) -> str:
    """Return the view that the sidebar opens. Without a served API there are no callers."""
    entries = hass.config_entries.async_entries(DOMAIN, include_disabled=False)
    is_serving = any(CONF_CONTRACT in entry.data for entry in entries)
    return "callers" if is_serving else "timers"


def _is_needed(hass: HomeAssistant) -> bool:
    """Return whether an API is served, or a plug that can have timers is set up.

    A plug counts without a timer, because the panel is where its first one is added.
    An entry counts while it is not loaded, so that a reload does not close the page.
    """
    return any(
        CONF_CONTRACT in entry.data or connects_plugs(entry)
        for entry in hass.config_entries.async_entries(
            DOMAIN, include_ignore=False, include_disabled=False
        )
    )
