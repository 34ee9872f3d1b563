"""Dynamic time warping in a band around the diagonal.

Costs are rows by band: entry `[n, k]` compares row `n` with column `n + k - radius`. A path starts anywhere
in the first row and ends anywhere in the last.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from syncplayer.arrays import Floats

_BLOCKED = 1e4


class BandPath(NamedTuple):
    """For each row: the mean band index of its cells, their mean cost, and how much dearer the best path
    is that passes far from them.
    """

    offsets: Floats
    costs: Floats
    margins: Floats


def warp_in_band(costs: Floats, bend_price: float, far: int) -> BandPath:
    """A diagonal step pays its cell twice, any other once plus `bend_price`. `far` is in columns."""
    totals = np.empty(costs.shape, np.float32)
    path = BandPath(*np.zeros((3, len(costs)), np.float32))
    _accumulate(costs, np.float32(bend_price), totals)
    _trace_back(costs, np.float32(bend_price), totals, path.offsets, path.costs)
    _measure_margins(costs, np.float32(bend_price), totals, path.offsets, far, path.margins)
    return path


@njit(nogil=True, cache=True, fastmath=True)
def _accumulate(costs: Floats, bend: np.float32, totals: Floats) -> None:
    """Each row is stored less the least total of the row before, so float32 is exact enough for hours."""
    width = costs.shape[1]
    before = np.zeros(width + 1, np.float32)
    before[width] = _BLOCKED
    for row in range(len(costs)):
        cost, total = costs[row], totals[row]
        for k in range(width):
            total[k] = min(before[k] + cost[k], before[k + 1] + bend) + cost[k]
        least = total[0]
        for k in range(1, width):
            total[k] = min(total[k], total[k - 1] + bend + cost[k])
            least = min(least, total[k])
        for k in range(width):
            total[k] -= least
            before[k] = total[k]


@njit(nogil=True, cache=True)
def _trace_back(costs: Floats, bend: np.float32, totals: Floats, offsets: Floats, path_costs: Floats) -> None:
    width = costs.shape[1]
    k = 0
    for other in range(width):
        if totals[-1, other] < totals[-1, k]:
            k = other
    for row in range(len(costs) - 1, -1, -1):
        last, spent = k, costs[row, k]
        while k > 0 and abs(totals[row, k - 1] + bend + costs[row, k] - totals[row, k]) < 1e-4:
            k -= 1
            spent += costs[row, k]
        offsets[row], path_costs[row] = (k + last) / 2, spent / (last - k + 1)
        if row and k + 1 < width and totals[row - 1, k + 1] + bend < totals[row - 1, k] + costs[row, k]:
            k += 1


@njit(nogil=True, cache=True, fastmath=True)
def _measure_margins(
    costs: Floats, bend: np.float32, totals: Floats, offsets: Floats, far: int, margins: Floats
) -> None:
    width = costs.shape[1]
    ahead, fresh = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for k in range(width):  # Rivals must rejoin the path, or every last chord would be in doubt.
        ahead[k] = bend * abs(k - offsets[-1])
    for row in range(len(costs) - 1, -1, -1):
        near_best = far_best = np.float32(_BLOCKED)
        for k in range(width):
            through = totals[row, k] + ahead[k]
            if abs(k - offsets[row]) > far:
                far_best = min(far_best, through)
            else:
                near_best = min(near_best, through)
        margins[row] = far_best - near_best
        cost = costs[row]
        fresh[0] = ahead[0] + cost[0] + cost[0]
        for k in range(1, width):
            fresh[k] = min(ahead[k] + cost[k] + cost[k], ahead[k - 1] + bend + cost[k - 1])
        least = fresh[width - 1]
        for k in range(width - 2, -1, -1):
            fresh[k] = min(fresh[k], fresh[k + 1] + bend + costs[max(row - 1, 0), k + 1])
            least = min(least, fresh[k])
        for k in range(width):
            ahead[k] = fresh[k] - least
