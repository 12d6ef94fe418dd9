"""The table of the contracts that can be served."""

from collections.abc import Mapping

from ...const import IHOST
from . import ihost
from .contract import Contract

CONTRACTS: Mapping[str, Contract] = {IHOST: ihost.CONTRACT}
