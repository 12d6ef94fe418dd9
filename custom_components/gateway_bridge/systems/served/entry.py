"""Setting up and removing an entry that serves an API."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady

from ...const import CONF_CONTRACT, DOMAIN
from ...exposure.installation import async_installation
from ...exposure.selection import async_follow_renames
from ...helpers import issues
from ...helpers.storage import EntryStorage
from ...serve.context import EntryServerContext
from ...serve.devices import ServedDevices
from ...serve.history import History
from ...serve.port import binding
from ...serve.tls import NoCertificateError
from ...serve.view import ContractView
from ...serve.withdrawals import async_clear_repairs
from .contracts import CONTRACTS


@callback
def async_setup_serving(hass: HomeAssistant) -> None:
    """Register the views, and keep selections up to date when entities are renamed."""
    async_register_views(hass)
    async_follow_renames(hass)


@callback
def async_register_views(hass: HomeAssistant) -> None:
    """Register the view of every API that can be served."""
    for name, contract in CONTRACTS.items():
        hass.http.register_view(ContractView(hass, name, contract.list_paths))


def platforms(entry: ConfigEntry) -> tuple[Platform, ...]:
    """Return the platforms of a served entry."""
    return CONTRACTS[entry.data[CONF_CONTRACT]].platforms


async def async_create(
    hass: HomeAssistant, entry: ConfigEntry, storage: EntryStorage
) -> ServedDevices:
    """Start serving an entry's API."""
    contract = CONTRACTS[entry.data[CONF_CONTRACT]]
    installation = await async_installation(hass)
    context = EntryServerContext(
        hass, entry, storage, installation, contract, contract.id_rules
    )
    devices = ServedDevices(context, contract.create(context), contract.reload_on)
    try:
        await devices.async_open()
    except OSError as err:
        await devices.close()
        port = str(binding(entry.options)[0])
        problem = (
            issues.NO_CERTIFICATE
            if isinstance(err, NoCertificateError)
            else issues.PORT_IN_USE
        )
        issues.async_raise(hass, entry, problem, port)
        raise ConfigEntryNotReady(
            translation_domain=DOMAIN,
            translation_key=problem,
            translation_placeholders={"detail": port},
        ) from err
    await _async_review_withdrawals(hass, entry)
    entry.async_on_unload(entry.add_update_listener(_async_review_withdrawals))
    return devices


async def _async_review_withdrawals(hass: HomeAssistant, entry: ConfigEntry) -> None:
    async_clear_repairs(hass, entry)


async def async_remove(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete a served entry's history and the repairs of its withdrawn entities."""
    async_clear_repairs(hass, entry, everything=True)
    await History(hass, entry).async_remove()
