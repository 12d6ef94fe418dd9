"""The table of the contracts that can be served."""

from collections.abc import Mapping

from ...const import GEM, IHOST, IZOT, OPEN_WEMO
from ...serve.contract import Contract
from ..gem import serving as gem
from ..ihost import serving as ihost
from ..izot import serving as izot
from ..open_wemo import serving as open_wemo

CONTRACTS: Mapping[str, Contract] = {
    IHOST: ihost.CONTRACT,
    GEM: gem.CONTRACT,
    IZOT: izot.CONTRACT,
    OPEN_WEMO: open_wemo.CONTRACT,
}
