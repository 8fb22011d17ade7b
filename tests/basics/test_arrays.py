"""The fast helpers for arrays agree with NumPy's own ways."""

import numpy as np
import pytest

from vivax_mda.basics.compute.arrays import address_of, copy_of, repeating

RECORDS = np.array([(1, 2.5), (3, 4.5)], [("count", np.int32), ("level", float)])


@pytest.mark.parametrize("array", [np.arange(9.0)[3:], np.ones((2, 3), np.uint8), RECORDS])
def test_the_address_of_an_array_is_numpys(array):
    assert address_of(array) == array.ctypes.data


def test_a_copy_of_records_is_equal_and_apart():
    copy = copy_of(RECORDS)
    assert (copy == RECORDS).all()
    assert not np.shares_memory(copy, RECORDS)


def test_a_repeating_table_is_interpolated_as_numpy_would():
    random = np.random.default_rng(1)
    cycle, places = random.random(12), np.append(random.uniform(-40, 40, 500), [-12, 0, 11.5, 12])
    expected = np.interp(places, np.arange(12), cycle, period=12)
    assert repeating(cycle, places) == pytest.approx(expected)
