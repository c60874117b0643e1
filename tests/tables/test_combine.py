"""The numbering of combinations of keys, on which every grouping of rows rests."""

import numpy as np

from endemica.tables.table import combine


def test_combinations_are_numbered_in_the_order_met_whatever_the_range_of_the_keys():
    random = np.random.default_rng(0)
    for n in random.integers(0, 60, 500).tolist():
        small = random.integers(-3, 4, (8, n))
        kinds = [small, small > 0, small * 2**40, (small * 2**29).astype(np.int32), small / 2]
        keys = [kinds[random.integers(len(kinds))][i] for i in range(random.integers(9))]
        met = {}
        expected = [met.setdefault(tuple(key[i] for key in keys), len(met)) for i in range(n)]
        assert combine(keys, n).tolist() == expected
