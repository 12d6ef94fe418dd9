"""The table of the contracts that can be served."""

from collections.abc import Mapping

from ...const import GEM, IHOST, IZOT, OPEN_WEMO
from . import gem, ihost, izot, open_wemo
from .contract import Contract

CONTRACTS: Mapping[str, Contract] = {
    IHOST: ihost.CONTRACT,
    GEM: gem.CONTRACT,
    IZOT: izot.CONTRACT,
    OPEN_WEMO: open_wemo.CONTRACT,
}
