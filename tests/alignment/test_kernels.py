from itertools import pairwise, product

import numpy as np
import pytest

from syncplayer.alignment.band_warp import warp_in_band
from syncplayer.alignment.route_search import UNMATCHED, Prices, best_route


def route_gain(route, gains, prices):
    matched = [(row, column) for row, column in enumerate(route) if column != UNMATCHED]
    if not matched:
        return -np.inf
    total = sum(gains[cell] for cell in matched) - prices.entry[matched[0][1]] - prices.exit[matched[-1][1]]
    for (row, column), (next_row, next_column) in pairwise(matched):
        step = next_column - column
        walking = prices.step * abs(step - 1) if 0 <= step <= 4 else np.inf
        total -= prices.gap if next_row > row + 1 else min(walking, prices.jump)
    return total


@pytest.mark.parametrize("seed", range(12))
def test_the_route_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    gains = rng.normal(-0.6, 1, (5, 6)).astype(np.float32)
    prices = Prices(0.2, 0.7, 0.9, rng.random(6), rng.random(6))
    found = best_route(gains, np.eye(6, dtype=np.float32), np.ones(5), prices)
    best = max(route_gain(route, gains, prices) for route in product(range(-1, 6), repeat=5))
    assert found.gain == pytest.approx(best, abs=1e-4)
    assert route_gain(found.columns, gains, prices) == pytest.approx(best, abs=1e-4)


def test_warping_follows_a_valley_and_doubts_where_there_are_two():
    valley = np.clip(5 + np.arange(200) // 20, 5, 12)
    costs = np.ones((200, 41), np.float32)
    costs[np.arange(200), valley] = 0
    alone = warp_in_band(costs, bend_price=0.05, far=10)
    assert np.abs(alone.offsets - valley).max() <= 1
    costs[np.arange(60), valley[:60] + 11] = 0
    assert warp_in_band(costs, bend_price=0.05, far=10).margins[30] < 0.6 * alone.margins[30]
