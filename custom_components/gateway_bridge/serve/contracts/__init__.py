"""The table of the contracts that can be served."""

from collections.abc import Mapping

from ...const import IHOST, OPEN_WEMO
from . import ihost, open_wemo
from .contract import Contract

CONTRACTS: Mapping[str, Contract] = {
    IHOST: ihost.CONTRACT,
    OPEN_WEMO: open_wemo.CONTRACT,
}
