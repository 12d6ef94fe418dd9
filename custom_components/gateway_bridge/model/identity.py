"""Recognising a gateway that has no serial number by its devices and macros."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from unicodedata import normalize

from .errors import AnotherGatewayError, UnreachableError

type Items = Mapping[str, Collection[str]]
"""The names of each device or macro, by id. A globally unique id needs no names."""

_COINCIDENCE = 2
"""How many items two gateways may share by chance, such as zone 1, "Front Door"."""


@dataclass(frozen=True, slots=True)
class Holdings:
    """The devices and macros that a gateway lists."""

    devices: Items = field(default_factory=dict)
    macros: Items = field(default_factory=dict)
    peer: str | None = None
    """The Gateway Bridge installation that serves them, if one does."""

    def matches(self, other: Holdings) -> bool | None:
        """Tell whether both come from the same gateway. Return None if undecidable.

        Macros count only where there are no devices, as installers reuse them between
        homes.
        """
        if self.peer and self.peer == other.peer:
            return True
        for ours, theirs in (self.devices, other.devices), (self.macros, other.macros):
            if ours and theirs:
                both = ours.keys() & theirs.keys()
                shared = sum(_share_a_name(ours[key], theirs[key]) for key in both)
                return _is_enough(shared, *sorted((len(ours), len(theirs))))
        return None

    @property
    def fingerprint(self) -> str:
        """Return a digest of the list that `matches` compares."""
        items = self.devices or self.macros
        listed = sorted((key, sorted(names)) for key, names in items.items())
        return sha256(ascii(listed).encode()).hexdigest()


def _is_enough(shared: int, shorter: int, longer: int) -> bool:
    """Tell whether two lists of these lengths have enough items in common."""
    if shared > _COINCIDENCE:
        return shared * 3 > shorter
    return shared * 2 > shorter or shared * 3 > longer


def _share_a_name(ours: Collection[str], theirs: Collection[str]) -> bool:
    return not (ours and theirs) or not _normalized(ours).isdisjoint(
        _normalized(theirs)
    )


def _normalized(names: Collection[str]) -> set[str]:
    """Return names in a form in which "Sofa Lamp" equals "sofa_lamp"."""
    folded = (normalize("NFKC", name).casefold() for name in names)
    return {"".join(filter(str.isalnum, name)) or name for name in folded}


class Identity:
    """Recognises one gateway as its devices change, and refuses any other gateway."""

    def __init__(self) -> None:
        """Start with no known devices, so that the first gateway is accepted."""
        self.known = Holdings()
        self.accepted: str | None = None
        """The fingerprint of a gateway that the user has declared to be the right one.

        It is dropped as soon as that gateway, or the known one, has answered.
        """
        self.on_another: Callable[[Holdings, AnotherGatewayError], None] | None = None
        self.refusing = False
        """Whether another gateway has answered, and the right one has not since."""

    def check(self, seen: Holdings) -> None:
        """Remember the gateway's devices, or raise AnotherGatewayError if it is another."""
        same = self.known.matches(seen)
        if same is False and seen.fingerprint != self.accepted:
            self.refusing = True
            error = _another_gateway_error()
            if self.on_another:
                self.on_another(seen, error)
            raise error
        if same is not None:
            self.refusing = False
            self.accepted = None
        # An empty list does not show that the right gateway is back.
        self.require()
        self.known = Holdings(
            seen.devices or self.known.devices,
            seen.macros or self.known.macros,
            seen.peer,
        )

    def confirm(self, seen: Holdings) -> None:
        """Check a gateway before a command, and also raise if it cannot be recognised."""
        known = self.known
        if (known.devices or known.macros) and known.matches(seen) is None:
            self.require()
            raise UnreachableError("it lists nothing to recognise it by")
        self.check(seen)

    def require(self) -> None:
        """Raise if the latest check found a different gateway."""
        if self.refusing:
            raise _another_gateway_error()


def _another_gateway_error() -> AnotherGatewayError:
    return AnotherGatewayError("it lists other devices, so nothing is sent to it")
