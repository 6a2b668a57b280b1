"""A fit does not depend on how many threads the user's BLAS has."""

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import windchain


def test_a_fit_is_the_same_on_any_number_of_threads_and_leaves_that_number(r80711):
    made = []
    for threads in (1, 2):
        with threadpool_limits(threads, "blas"):
            before = threadpool_info()
            made.append(windchain.fit(r80711[:6000:6]).simulate(500, seed=1))
            assert all(library in threadpool_info() for library in before)
    np.testing.assert_array_equal(*made)
