"""Variants of a project: which options to pick, under limits on time and cost."""

from floatline.network.options import fixed_project
from floatline.variants.arrows import (
    Arrow,
    ArrowNetwork,
    ArrowVariant,
    arrow_variants,
    good_order,
    visited_tuples,
)

__all__ = [
    "Arrow",
    "ArrowNetwork",
    "ArrowVariant",
    "arrow_variants",
    "fixed_project",
    "good_order",
    "visited_tuples",
]
