"""Kernels work, and are cached, whether or not Numba's private methods are as we know them."""

import numba
import numpy as np
import pytest
from numba.core import caching, dispatcher

from fairpick._base import jit


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Makes the same kernel afresh, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "_FOLDERS", [])

    def make():
        def double(x):
            return 2 * x

        return jit.kernel(double)

    return make


def test_a_spoilt_cache_costs_only_a_compilation(new_kernel, tmp_path):
    assert new_kernel()(2) == 4
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"spoilt")
    assert new_kernel()(3) == 6


def test_a_cache_that_has_changed_is_used_as_it_is(new_kernel, monkeypatch):
    class Changed(caching.FunctionCache):
        def load_overload(self, signature, context, more=None):
            return super().load_overload(signature, context)

    monkeypatch.setattr(dispatcher, "FunctionCache", Changed)
    first, second = new_kernel(), new_kernel()
    assert (first(2), second(3)) == (4, 6)
    assert second.stats.cache_hits
    assert "load_overload" not in vars(second._cache)


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_helper_is_compiled_once_for_all_constants_if_numba_allows(has_changed, monkeypatch):
    if has_changed:
        plain = dispatcher.Dispatcher.get_call_template
        monkeypatch.setattr(
            dispatcher.Dispatcher, "get_call_template", lambda self, *given: plain(self, *given)
        )
    double = jit.helper(lambda x: 2 * x)
    assert numba.njit(lambda: double(1) + double(2))() == 6
    assert len(double.signatures) == 1 + has_changed


def test_an_operator_that_is_typed_from_memory_keeps_to_its_arguments():
    def halves(whole, real):
        return whole // 2, real // 2, whole // 2, real[0] // 2, len(real) // 2

    halves.__module__ = "fairpick.test"
    whole, reals, again, real, length = numba.njit(halves)(7, np.array([7.0]))
    assert (whole, reals.tolist(), again, real, length) == (3, [3.0], 3, 3.0, 0)
    assert (type(again), type(real)) == (int, float)
