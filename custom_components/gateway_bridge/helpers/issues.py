"""The repairs that an entry raises when it cannot run."""

from functools import partial

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN

ANOTHER_GATEWAY = "another_gateway"
NO_CERTIFICATE = "no_certificate"
PORT_IN_USE = "port_in_use"
PUBLISHED_LEFT_BEHIND = "published_left_behind"
STORAGE_DAMAGED = "storage_damaged"
STORAGE_NEWER = "storage_newer"
TASK_FAILED = "task_failed"
_PROBLEMS = {
    ANOTHER_GATEWAY,
    NO_CERTIFICATE,
    PORT_IN_USE,
    STORAGE_DAMAGED,
    STORAGE_NEWER,
}
"""The problems that stop a whole entry. It has at most one of them at a time."""
_RUNNING = {ConfigEntryState.SETUP_IN_PROGRESS, ConfigEntryState.LOADED}


@callback
def async_raise(
    hass: HomeAssistant,
    entry: ConfigEntry,
    problem: str,
    detail: str,
    fingerprint: str | None = None,
) -> None:
    """Raise a repair for an entry, in place of the one for its previous problem.

    `TASK_FAILED` is independent of the other problems. It is raised only while the
    entry runs, and stays until the entry unloads, as only a reload restarts the task.
    """
    if problem != TASK_FAILED:
        _clear(hass, entry, _PROBLEMS - {problem})
    elif entry.state in _RUNNING:
        entry.async_on_unload(partial(_clear, hass, entry, {TASK_FAILED}))
    else:
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{problem}_{entry.entry_id}",
        data={
            "problem": problem,
            "entry_id": entry.entry_id,
            "fingerprint": fingerprint,
        },
        is_fixable=problem in {ANOTHER_GATEWAY, STORAGE_DAMAGED},
        severity=ir.IssueSeverity.ERROR,
        translation_key=problem,
        translation_placeholders={"title": entry.title, "detail": detail},
    )


@callback
def async_clear(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete an entry's repairs, except for `TASK_FAILED`."""
    _clear(hass, entry, _PROBLEMS)


def _clear(hass: HomeAssistant, entry: ConfigEntry, problems: set[str]) -> None:
    for problem in problems:
        ir.async_delete_issue(hass, DOMAIN, f"{problem}_{entry.entry_id}")
