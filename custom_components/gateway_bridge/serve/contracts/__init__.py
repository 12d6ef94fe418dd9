"""The table of the contracts that can be served."""

from collections.abc import Mapping

from ...const import GEM, IHOST, OPEN_WEMO
from . import gem, ihost, open_wemo
from .contract import Contract

CONTRACTS: Mapping[str, Contract] = {
    IHOST: ihost.CONTRACT,
    GEM: gem.CONTRACT,
    OPEN_WEMO: open_wemo.CONTRACT,
}
