"""The APIs that can be served, by the name of their system."""

from collections.abc import Mapping

from ...serve.contract import Contract
from ..gateways import GATEWAYS

CONTRACTS: Mapping[str, Contract] = {
    name: system.contract for name, system in GATEWAYS.items() if system.contract
}
