"""Reliability through time: the share of samples that survive each instant, and its summaries.

Counting a million samples at thousands of instants one by one takes many seconds. But instants
resemble each other, so they are sorted into a binary tree in which each node bounds the margins
of all the instants below it. A sample that is surely safe, or surely failed, at a node goes no
further. Those that reach a leaf are tested plainly, so the count is the plain count.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import kernel

_BLOCK = 4096
_INSTANTS_IN_A_LEAF = 64


class Survival(NamedTuple):
    ps: Floats
    """The share of samples that survive each instant."""
    throughout: float
    """The share that survive every instant."""


class Indices(NamedTuple):
    p_sa: float
    """The share of instants at which Fs is at least the required one."""
    p_sd: float
    """The `allowed_failure` quantile of Ps(t)."""
    p_so: float
    """Overall reliability: the lesser of the two."""


class _Tree(NamedTuple):
    """Node n has children 2n and 2n + 1; the root is 1 and the second half are the leaves.

    Up to a positive scale, the margin of sample x at each instant under a node lies within
    `slack + spread . |x - centre|` of `weights . x - demand`.
    """

    weights: Floats
    demand: Floats
    spread: Floats
    slack: Floats
    centre: Floats
    leaf_weights: Floats
    leaf_demand: Floats


class _Undecided(NamedTuple):
    """For each depth, the samples of one block that the path from the root has not settled."""

    length: Ints
    numbers: Ints
    strengths: Floats
    """(depth, column, sample), so that the loops over samples vectorise."""


class _Tally(NamedTuple):
    at_node: Ints
    at_instant: Ints
    ever_failed: Ints


def indices(fs: Floats, ps: Floats, required_fs: float, allowed_failure: float) -> Indices:
    """The indices of Tong et al. (2024), on the exact distributions over the instants given."""
    p_sa = float(np.mean(fs >= required_fs))
    p_sd = float(np.quantile(ps, allowed_failure, method="inverted_cdf"))
    return Indices(p_sa, p_sd, min(p_sa, p_sd))


def survival(strengths: Floats, weights: Floats, demand: Floats) -> Survival:
    """Count the samples that survive; one fails an instant if `strengths . weights <= demand`.

    Shapes are (samples, d), (instants, d) and (instants,).
    """
    if not all(np.isfinite(values).all() for values in (strengths, weights, demand)):
        raise ValueError("strengths, weights and demand must be finite")
    used = np.flatnonzero(weights.any(axis=0)) if weights.any() else np.arange(1)
    tree, instants = _build_tree(strengths[:_BLOCK, used], weights[:, used], demand)
    leaves = len(instants)
    depths = leaves.bit_length() + 1
    undecided = _Undecided(
        np.empty(depths, np.int64),
        np.tile(np.arange(_BLOCK), (depths, 1)),
        np.empty((depths, len(used), _BLOCK)),
    )
    tally = _Tally(np.zeros(2 * leaves, np.int64), 0 * instants, np.empty(_BLOCK, np.int64))
    scratch = np.empty((2, _BLOCK)), np.empty(_BLOCK, np.int64)
    survivors = len(strengths)
    for start in range(0, len(strengths), _BLOCK):
        block = strengths[start : start + _BLOCK, used]
        undecided.length[0] = len(block)
        undecided.strengths[0, :, : len(block)] = block.T
        tally.ever_failed[:] = 0
        _count_failures(tree, undecided, tally, *scratch)
        survivors -= int(tally.ever_failed.sum())
    for depth in range(1, leaves.bit_length()):
        first = 2**depth
        tally.at_node[first : 2 * first] += np.repeat(tally.at_node[first // 2 : first], 2)
    ps = np.empty(len(demand))
    ps[instants] = 1 - (tally.at_node[leaves:, None] + tally.at_instant) / len(strengths)
    return Survival(ps, survivors / len(strengths))


def _build_tree(typical: Floats, weights: Floats, demand: Floats) -> tuple[_Tree, Ints]:
    """Halve the instants again and again along the direction in which they differ most."""
    centre, deviation = typical.mean(axis=0), typical.std(axis=0)
    scale = np.linalg.norm(weights * deviation, axis=1)
    scale = np.maximum(scale, 1e-9 * (abs(weights) @ abs(centre) + abs(demand)) + 1e-300)
    # Each instant as a plane: its unit normal, then its distance from the centre in deviations.
    planes = np.column_stack([weights, weights @ centre - demand]) / scale[:, None]
    features = np.column_stack([planes[:, :-1] * deviation, np.clip(planes[:, -1], -4, 4)])

    depths = ((len(demand) - 1) // _INSTANTS_IN_A_LEAF).bit_length()
    leaves = 2**depths
    places = leaves * -(-len(demand) // leaves)
    order = np.arange(places) * len(demand) // places  # a few repeats fill the leaves evenly
    for depth in range(depths):
        groups = order.reshape(2**depth, -1)
        widest = features[groups].std(axis=1).argmax(axis=1)
        order = np.take_along_axis(groups, features[groups, widest[:, None]].argsort(axis=1), 1)
    order = order.reshape(leaves, -1)

    levels = [planes[order].reshape(2**depth, -1, planes.shape[1]) for depth in range(depths + 1)]
    low = np.vstack([planes[0], *(level.min(axis=1) for level in levels)])
    high = np.vstack([planes[0], *(level.max(axis=1) for level in levels)])
    middle, size = (low + high) / 2, np.maximum(abs(low), abs(high))
    # The allowance for rounding sends near ties down to the leaves, where the test is exact.
    half = (high - low) / 2 + 1e-12 * size
    tree = _Tree(
        weights=middle[:, :-1].copy(),
        demand=middle[:, :-1] @ centre - middle[:, -1],
        spread=half[:, :-1].copy(),
        slack=half[:, -1] + 1e-12 * size[:, :-1] @ abs(centre),
        centre=centre,
        leaf_weights=np.ascontiguousarray(weights[order], dtype=float),
        leaf_demand=np.ascontiguousarray(demand[order], dtype=float),
    )
    return tree, order


@kernel
def _count_failures(tree: _Tree, undecided: _Undecided, tally: _Tally, sums: Floats, places: Ints) -> None:
    """Walk the tree depth first, going down only while some sample is undecided."""
    leaves = len(tree.leaf_demand)
    node, depth = 1, 0
    while node > 0:
        _sift(tree, node, undecided, depth, tally, sums, places)
        if undecided.length[depth + 1] > 0:
            if node < leaves:
                node, depth = 2 * node, depth + 1
                continue
            _test_leaf(tree, node - leaves, undecided, depth + 1, tally, sums)
        while node % 2 == 1:
            node, depth = node // 2, depth - 1
        if node > 0:
            node += 1


@kernel(inline="always")
def _sift(
    tree: _Tree,
    node: int,
    undecided: _Undecided,
    depth: int,
    tally: _Tally,
    sums: Floats,
    places: Ints,
) -> None:
    """Tally the samples that fail every instant under the node, and pass on the doubtful."""
    count, numbers = undecided.length[depth], undecided.numbers[depth]
    margin, doubt = sums[0], sums[1]
    demand, slack = tree.demand[node], tree.slack[node]
    for i in range(count):
        margin[i], doubt[i] = -demand, slack
    for column in range(len(tree.centre)):
        values, centre = undecided.strengths[depth, column], tree.centre[column]
        weight, spread = tree.weights[node, column], tree.spread[node, column]
        if weight != 0 or spread != 0:
            for i in range(count):
                margin[i] += weight * values[i]
                doubt[i] += spread * abs(values[i] - centre)
    kept = lost = 0
    for i in range(count):  # no branches: the outcome is as good as random
        fails = margin[i] < -doubt[i]
        tally.ever_failed[np.uint64(numbers[i])] |= fails
        lost += fails
        places[np.uint64(kept)] = i
        kept += abs(margin[i]) <= doubt[i]
    tally.at_node[node] += lost
    undecided.length[depth + 1] = kept
    for i in range(kept):
        undecided.numbers[depth + 1, i] = numbers[np.uint64(places[i])]
    for column in range(len(tree.centre)):
        values, passed = undecided.strengths[depth, column], undecided.strengths[depth + 1, column]
        for i in range(kept):
            passed[i] = values[np.uint64(places[i])]


@kernel(inline="always")
def _test_leaf(
    tree: _Tree, leaf: int, undecided: _Undecided, depth: int, tally: _Tally, sums: Floats
) -> None:
    count, resistance, failures = undecided.length[depth], sums[0], sums[1]
    for i in range(count):
        resistance[i] = failures[i] = 0.0
    for instant in range(tree.leaf_demand.shape[1]):
        for column in range(len(tree.centre)):
            values = undecided.strengths[depth, column]
            weight = tree.leaf_weights[leaf, instant, column]
            if weight != 0:
                for i in range(count):
                    resistance[i] += weight * values[i]
        demand, lost = tree.leaf_demand[leaf, instant], 0
        for i in range(count):
            fails = resistance[i] <= demand
            failures[i] += fails
            lost += fails
            resistance[i] = 0.0
        tally.at_instant[leaf, instant] += lost
    for i in range(count):
        tally.ever_failed[undecided.numbers[depth, i]] |= failures[i] > 0
