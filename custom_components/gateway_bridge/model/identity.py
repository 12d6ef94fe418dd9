"""Recognising a gateway that has no serial number by what it holds."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from unicodedata import normalize

from .errors import AnotherGatewayError, UnreachableError

type Items = Mapping[str, Collection[str]]
"""Names by id. An item has no names if its id is unique across all gateways."""


@dataclass(frozen=True, slots=True)
class Holdings:
    """The devices and macros that a gateway lists."""

    devices: Items = field(default_factory=dict)
    macros: Items = field(default_factory=dict)
    peer: str | None = None
    """The Gateway Bridge installation that serves them, if it is one."""

    def matches(self, other: Holdings) -> bool | None:
        """Tell whether both are of one gateway, or None if there is nothing to compare.

        They are if over a third of the shorter list is also in the longer one. Macros
        count only where there are no devices, as installers reuse them between homes.
        """
        if self.peer and self.peer == other.peer:
            return True
        for ours, theirs in (self.devices, other.devices), (self.macros, other.macros):
            if ours and theirs:
                both = ours.keys() & theirs.keys()
                shared = sum(_share_a_name(ours[key], theirs[key]) for key in both)
                return shared * 3 > min(len(ours), len(theirs))
        return None

    @property
    def fingerprint(self) -> str:
        """Return a digest of the list that `matches` goes by."""
        items = self.devices or self.macros
        listed = sorted((key, sorted(names)) for key, names in items.items())
        return sha256(ascii(listed).encode()).hexdigest()


def _share_a_name(ours: Collection[str], theirs: Collection[str]) -> bool:
    return not (ours and theirs) or not _plain(ours).isdisjoint(_plain(theirs))


def _plain(names: Collection[str]) -> set[str]:
    """Return names in a form in which "Sofa Lamp" equals "sofa_lamp"."""
    folded = (normalize("NFKC", name).casefold() for name in names)
    return {"".join(filter(str.isalnum, name)) or name for name in folded}


class Identity:
    """Follows one gateway through its edits, and refuses any other."""

    def __init__(self) -> None:
        """Start by knowing nothing, so that the first gateway is the right one."""
        self.known = Holdings()
        self.accepted: str | None = None
        """The fingerprint of a gateway that the user has declared to be the right one."""
        self.on_another: Callable[[Holdings, AnotherGatewayError], None] | None = None
        self.refusing = False
        """Whether another gateway has answered, and the right one has not since."""

    def check(self, seen: Holdings) -> None:
        """Remember what the right gateway holds now, or raise AnotherGatewayError."""
        same = self.known.matches(seen)
        if same is False and seen.fingerprint != self.accepted:
            self.refusing = True
            error = _another()
            if self.on_another:
                self.on_another(seen, error)
            raise error
        if same is not None:
            self.refusing = False
        # An empty list does not show that the right gateway is back.
        self.require()
        self.known = Holdings(
            seen.devices or self.known.devices,
            seen.macros or self.known.macros,
            seen.peer,
        )

    def confirm(self, seen: Holdings) -> None:
        """Check a gateway before a command. One that cannot be recognised gets none."""
        known = self.known
        if (known.devices or known.macros) and known.matches(seen) is None:
            self.require()
            raise UnreachableError("it lists nothing to recognise it by")
        self.check(seen)

    def require(self) -> None:
        """Raise if the gateway that was last recognised is another one."""
        if self.refusing:
            raise _another()


def _another() -> AnotherGatewayError:
    return AnotherGatewayError("it lists other devices, so nothing is sent to it")
