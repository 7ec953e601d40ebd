"""The cases of cash and inventory that need no search (Sahli 2016, section 1.4.1 and chapter 2)."""

from floatline.rcpsp.special.chains import chains_order
from floatline.rcpsp.special.consumption_order import earliest_for_consumption_order
from floatline.rcpsp.special.financing import shifting
from floatline.rcpsp.special.interval_order import interval_order
from floatline.rcpsp.special.linear_order import earliest_for_order
from floatline.rcpsp.special.precedence import Sequenced
from floatline.rcpsp.special.production_order import latest_for_production_order
from floatline.rcpsp.special.recognition import solve_special
from floatline.rcpsp.special.reduction import EventNetwork, event_network
from floatline.rcpsp.special.relocation import relocation_order
from floatline.rcpsp.special.series_parallel import series_parallel_order

__all__ = [
    "EventNetwork",
    "Sequenced",
    "chains_order",
    "earliest_for_consumption_order",
    "earliest_for_order",
    "event_network",
    "interval_order",
    "latest_for_production_order",
    "relocation_order",
    "series_parallel_order",
    "shifting",
    "solve_special",
]
