"""Kernels that call each other, and the tuples that they hand on."""

from typing import NamedTuple

import numpy as np
import pytest

from fem_slope.support.bundles import bundle
from fem_slope.support.compiled import LEAN, Repeated, kernel


@bundle
class Inner(NamedTuple):
    values: np.ndarray
    negated: bool


@bundle
class Outer(NamedTuple):
    scale: float
    inner: Inner
    limits: tuple
    spare: object


@kernel(**LEAN)
def value_at(inner, index):
    return -inner.values[index] if inner.negated else inner.values[index]


@kernel
def scaled(outer):
    values = np.empty(2)
    values[0], values[1] = (
        outer.scale * value_at(outer.inner, 0),
        min(value_at(outer.inner, 2), outer.limits[1]),
    )
    outer.inner.values[1] += 1
    return values


def test_a_kernel_reads_and_writes_through_nested_bundles():
    values, repeated = np.array([1.0, 2.0, -7.0]), Repeated(scaled)
    assert repeated(Outer(3.0, Inner(values, True), (0.0, 5.0), None)).tolist() == [-3, 5]
    assert repeated(Outer(2.0, Inner(values, False), (0.0, 5.0), None)).tolist() == [2, -7]
    assert values.tolist() == [1, 4, -7]
    assert value_at(Inner(values, True), 1) == -4  # what kernels call, Python can call too
    assert len(value_at._twin.overloads) <= 1  # and not once for each constant


def test_a_bundle_within_a_plain_tuple_of_another_is_refused():
    with pytest.raises(TypeError, match="Outer holds a bundle within a tuple"):
        scaled(Outer(1.0, inner := Inner(np.ones(3), True), (0.0, 1.0), (inner, 1)))
