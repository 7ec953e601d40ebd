"""The cases of cash and inventory that need no search (Sahli 2016, section 1.4.1 and chapter 2)."""

from floatline.rcpsp.special import (
    EventNetwork,
    Sequenced,
    chains_order,
    earliest_for_consumption_order,
    earliest_for_order,
    event_network,
    interval_order,
    latest_for_production_order,
    relocation_order,
    series_parallel_order,
    shifting,
    solve_special,
)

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
