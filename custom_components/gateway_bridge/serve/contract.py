"""The description of an API that can be served."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import ConfigSubentryFlow
from homeassistant.const import Platform
from homeassistant.helpers.typing import VolDictType

from ..exposure.supported import SupportedEntities
from ..model import Client
from ..protocols.serving import Server
from ..protocols.serving.id_rules import IdRules
from .context import EntryServerContext


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract(SupportedEntities):
    """Everything that the shared code needs to serve one system's API."""

    title: str
    create: Callable[[EntryServerContext], Server]
    platforms: tuple[Platform, ...] = (Platform.SENSOR,)
    first_call: str
    """A path that needs no credentials. The config flow shows it as a first test."""
    list_paths: tuple[str, ...] = ()
    """The paths of the lists that callers poll."""
    fields: VolDictType = field(default_factory=dict)
    """The form fields of this API's own options."""
    advanced: tuple[str, ...] = ()
    """The names of those fields that are folded under Advanced."""
    clean: Callable[[dict[str, Any]], dict[str, str]] = lambda _: {}
    """Converts the options to their stored form, in place, and returns form errors."""
    reload_on: tuple[str, ...] = ()
    """The options whose change needs a reload of the entry."""
    subentries: Mapping[str, type[ConfigSubentryFlow]] = field(default_factory=dict)
    """The type of subentry that holds a caller, and its flow."""
    id_rules: IdRules = field(default_factory=IdRules)
    """How the owner's own ids are read, imported and served."""
    after_import: Callable[[EntryServerContext, Client], None] = lambda *_: None
    """Takes over what else the clients of an imported gateway rely on."""
    new_caller: Callable[[], dict[str, Any]] = dict
    """Returns the API's own fields for a caller that `create_client` adds."""
