"""What branching on each row has lately added to the bound on cost (its pseudo-costs).

Neighbouring points of a frontier have much the same trees, so what one search learns guides the next.
"""

from floatline.runtime.kernel import Reals, inline_kernel

# The two sides of a branching: a table keeps its rows from the split on, or those before it.
DEARER, CHEAPER = 0, 1
# The weight that older branchings keep at each new one.
_MEMORY = 0.97
_TOTAL, _COUNT = 0, 1


@inline_kernel
def learn(pseudo_costs: Reals, row: int, side: int, rise: float) -> None:
    """Record a rise of the bound in ``pseudo_costs[row, side]``, which starts as (0, 0)."""
    pseudo_costs[row, side, _TOTAL] = _MEMORY * pseudo_costs[row, side, _TOTAL] + max(0.0, rise)
    pseudo_costs[row, side, _COUNT] = _MEMORY * pseudo_costs[row, side, _COUNT] + 1


@inline_kernel
def promise(pseudo_costs: Reals, row: int, gap: float) -> float:
    """The product of the rises to expect on the two sides. An untried side is hoped to close the gap."""
    product = 1.0
    for side in (DEARER, CHEAPER):
        product *= (pseudo_costs[row, side, _TOTAL] + gap) / (pseudo_costs[row, side, _COUNT] + 1)
    return product
