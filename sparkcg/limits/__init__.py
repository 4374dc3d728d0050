"""What restricts a seed set: the candidates, any capacities, and a goal.

An algorithm asks three things of them. May this node be added (`SeedSet.fits`)? At what price
(`Limits.prices`)? Are we done (`SeedSet.is_full`, and `Limits.goal`)?
"""

from sparkcg.limits.capacity import BUDGET, Capacity, exact_sum
from sparkcg.limits.limits import Limits, SeedSet

__all__ = ["BUDGET", "Capacity", "Limits", "SeedSet", "exact_sum"]
