"""What it takes to serve one contract."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import ConfigSubentryFlow
from homeassistant.const import Platform
from homeassistant.helpers.typing import VolDictType

from ..exposure.supported import SupportedEntities
from ..protocols.serving import Server
from .context import EntryServerContext


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract(SupportedEntities):
    """One row of the table of contracts."""

    title: str
    create: Callable[[EntryServerContext], Server]
    platforms: tuple[Platform, ...] = (Platform.SENSOR,)
    first_call: str
    """A path that answers without credentials, to try the new entry with."""
    fields: VolDictType = field(default_factory=dict)
    """The contract's own options."""
    clean: Callable[[dict[str, Any]], dict[str, str]] = lambda _: {}
    """Puts those in their stored form, in place, and returns the form's errors."""
    reload_on: tuple[str, ...] = ()
    """Those of them that cannot be applied in place."""
    subentries: Mapping[str, type[ConfigSubentryFlow]] = field(default_factory=dict)
