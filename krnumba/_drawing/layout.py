"""Where to put the vertices of a small, dense graph.

Spring layouts like to put a vertex of a near-clique on the line between two others, where it
would seem to be an end of that edge. So several are tried, and the clearest is kept.
"""

import numpy as np

from krnumba._runtime.arrays import AnyArray

_MOST_TRIES = 24
_EFFORT = 50_000  # tries x vertices x edges: a large drawing gets fewer tries
_SWEEPS = 120
_NUDGES = 60
_CLEARANCE = 0.25  # wanted between a vertex and an edge, in edge lengths


def layout(n: int, edges: AnyArray, lengths: AnyArray | float = 1) -> AnyArray:
    """An (n, 2) array of points, wider than tall, with edges about `lengths` long. Never varies."""
    if n < 3:
        return np.column_stack([np.arange(n), np.zeros(n)])
    hops = _hops(n, edges, lengths)
    count = min(_EFFORT // (n * len(edges) + 1) + 1, _MOST_TRIES)
    starts = np.random.default_rng(0).normal(size=(count, n, 2))
    tries = [_nudged(_relaxed(start, hops), edges) for start in starts]
    best = min(tries, key=lambda points: _clutter(points, edges, hops))
    centred = best - best.mean(axis=0)
    return np.asarray(centred @ np.linalg.svd(centred, full_matrices=False)[2].T)


def _hops(n: int, edges: AnyArray, lengths: AnyArray | float) -> AnyArray:
    """Graph distances, with separate components just further apart than any joined pair."""
    hops = np.full((n, n), np.inf)
    hops[edges[:, 0], edges[:, 1]] = hops[edges[:, 1], edges[:, 0]] = lengths
    np.fill_diagonal(hops, 0)
    for via in range(n):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    return np.where(np.isinf(hops), hops[np.isfinite(hops)].max() + 0.5, hops)


def _relaxed(points: AnyArray, hops: AnyArray) -> AnyArray:
    """Stress majorization: bring each pair towards its graph distance."""
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    solve = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_SWEEPS):
        pulls = weights * hops / np.maximum(_distances(points), 1e-9)
        points = solve @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return points


def _nudged(points: AnyArray, edges: AnyArray) -> AnyArray:
    """Push vertices off the edges that pass too near them."""
    for _ in range(_NUDGES):
        away, gaps = _gaps(points, edges)
        push = np.maximum(_CLEARANCE - gaps, 0) / np.maximum(gaps, 1e-9)
        points = points + 0.1 * np.clip((away * push[..., None]).sum(axis=1), -0.3, 0.3)
    return points


def _clutter(points: AnyArray, edges: AnyArray, hops: AnyArray) -> float:
    too_near = np.maximum(1 - _gaps(points, edges)[1] / _CLEARANCE, 0)
    strain = (_distances(points) - hops) / np.maximum(hops, 1)
    return float(8 * (too_near**2).sum() + (strain**2).sum())


def _distances(points: AnyArray) -> AnyArray:
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def _gaps(points: AnyArray, edges: AnyArray) -> tuple[AnyArray, AnyArray]:
    """The vector to each vertex from each edge, and its length: infinite for the edge's ends."""
    along = points[edges[:, 1]] - points[edges[:, 0]]
    offsets = points[:, None] - points[edges[:, 0]]
    share = (offsets * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-9)
    away = offsets - np.clip(share, 0, 1)[..., None] * along
    gaps = np.linalg.norm(away, axis=2)
    gaps[edges.T, np.arange(len(edges))] = np.inf
    return away, gaps
