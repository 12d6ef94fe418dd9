"""Serves the panel's files, and adds the panel to the sidebar or removes it."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http import StaticPathConfig
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_CONTRACT, DOMAIN
from ..coordinator import GatewayEntry
from ..model import Change, Removed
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
    sidebar = _Sidebar(hass, f"{url}/panel.js")
    async_follow_entries(hass, sidebar.async_on_entry)
    sidebar.async_update()


class _Sidebar:
    """Shows the panel while an API is served or a connected device has timers.

    An entry also counts while it reloads, so that a reload does not close the page.
    """

    def __init__(self, hass: HomeAssistant, module_url: str) -> None:
        self._hass = hass
        self._module_url = module_url
        self._followed: set[str] = set()
        self._devices_with_timers: dict[str, set[str]] = {}

    @callback
    def async_on_entry(self, entry: GatewayEntry) -> None:
        """Take note of an entry that was added, changed or removed."""
        if self._hass.config_entries.async_get_entry(entry.entry_id) is None:
            self._devices_with_timers.pop(entry.entry_id, None)
        elif (
            entry.state is ConfigEntryState.LOADED
            and CONF_CONTRACT not in entry.data
            and entry.entry_id not in self._followed
        ):
            self._follow_timers(entry)
        self.async_update()

    @callback
    def async_update(self) -> None:
        """Add or remove the panel."""
        hass = self._hass
        is_needed = any(
            CONF_CONTRACT in entry.data or self._devices_with_timers.get(entry.entry_id)
            for entry in hass.config_entries.async_entries(
                DOMAIN, include_ignore=False, include_disabled=False
            )
        )
        if not is_needed:
            frontend.async_remove_panel(hass, URL_PATH, warn_if_unknown=False)
        elif not frontend.async_panel_exists(hass, URL_PATH):
            hass.async_create_task(
                panel_custom.async_register_panel(
                    hass,
                    URL_PATH,
                    "gateway-bridge-panel",
                    sidebar_title="Gateway Bridge",
                    sidebar_icon="mdi:bridge",
                    module_url=self._module_url,
                    require_admin=True,
                    handle_safe_area=True,
                )
            )

    def _follow_timers(self, entry: GatewayEntry) -> None:
        client = entry.runtime_data.client
        with_timers = {device.id for device in client.devices.values() if device.timers}
        self._devices_with_timers[entry.entry_id] = with_timers

        @callback
        def on_change(change: Change) -> None:
            device = change.device
            has_timers = bool(device.timers) and not isinstance(change, Removed)
            if has_timers != (device.id in with_timers):
                with_timers.symmetric_difference_update({device.id})
                self.async_update()

        self._followed.add(entry.entry_id)
        entry.async_on_unload(client.subscribe(on_change))
        entry.async_on_unload(lambda: self._followed.remove(entry.entry_id))
