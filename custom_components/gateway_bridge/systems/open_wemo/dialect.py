"""Taking over the dialect of an imported bridge, which decides how weekdays are numbered."""

from homeassistant.components import persistent_notification
from homeassistant.core import callback

from ...const import DOMAIN
from ...helpers.notifications import async_text
from ...model import Client
from ...protocols.open_wemo.client import OpenWemoClient
from ...protocols.open_wemo.server.server import DIALECT
from ...protocols.open_wemo.wire import Dialect
from ...serve.context import EntryServerContext


@callback
def async_take_over_dialect(context: EntryServerContext, bridge: Client) -> None:
    """Replace the default dialect while no caller relies on it, or else tell the owner."""
    assert isinstance(bridge, OpenWemoClient)
    hass, entry = context.hass, context.entry
    served = entry.options.get(DIALECT, Dialect.DOCUMENTED)
    if served == bridge.dialect:
        return
    if served == Dialect.DOCUMENTED and not context.history.has_callers:
        options = {**entry.options, DIALECT: bridge.dialect.value}
        hass.config_entries.async_update_entry(entry, options=options)
    else:
        persistent_notification.async_create(
            hass,
            async_text(hass, "id_import_other_dialect"),
            entry.title,
            f"{DOMAIN}_{entry.entry_id}_dialect",
        )
