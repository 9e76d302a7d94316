"""The order in which to eliminate the nodes."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order
from scipy.sparse.linalg import splu

from fem_slope.support.arrays import Ints


def elimination_order(members: Ints, joined: Ints, links: sparse.csr_array | None = None) -> Ints:
    """A new number for each node of six-node triangles, chosen to keep the factor small.

    The corners go by minimum degree, and a midside node just before the first end of its edge. That
    leaves a twelfth less fill than minimum degree on all the nodes. The corners in `joined` act on each other
    from afar, as those under a pond do. Each row of `links` joins some nodes, which may lie past the mesh's.
    """
    count = members.max() + 1 if links is None else links.shape[1]
    corners = np.union1d(members[:, :3], np.arange(members.max() + 1, count))
    places = np.searchsorted(corners, members[:, :3].ravel())
    incidence = sparse.csr_array(
        (np.ones(len(places)), (places, np.arange(len(places)) // 3)), (len(corners), len(members))
    )
    if links is not None:
        incidence = sparse.hstack([incidence, links[:, corners].T])
    afar = sparse.csr_array(np.isin(corners, joined)[:, None] * 1.0)
    graph = incidence @ incidence.T + afar @ afar.T
    dominant = sparse.csc_array(sparse.diags_array(graph.sum(axis=1) + 1.0) - graph)
    factors = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    rank = _by_subtree(sparse.csc_array(factors.L))[factors.perm_c]
    ends = rank[places].reshape(-1, 3)
    turn = np.empty(count)
    turn[members[:, 3:]] = np.minimum(ends[:, [0, 1, 0]], ends[:, [1, 2, 2]]) - 0.5
    turn[corners] = rank
    return np.argsort(np.argsort(turn, kind="stable"))


def _by_subtree(lower: sparse.csc_array) -> Ints:
    """New numbers for the columns of a factor, with each one's descendants just before it. The fill stays the
    same, and what is near in the mesh is now near in memory."""
    count = lower.shape[0]
    below = np.where(lower.indices > np.repeat(np.arange(count), np.diff(lower.indptr)), lower.indices, count)
    parent = np.minimum.reduceat(below, lower.indptr[:-1])
    tree = sparse.csr_array((np.ones(count), (parent, np.arange(count))), (count + 1, count + 1))
    return np.argsort(depth_first_order(tree, count, return_predecessors=False)[:0:-1])
