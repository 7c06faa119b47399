"""Where to put the vertices of a graph.

Spring layouts like to put a vertex of a near-clique on the line between two others, where it
would seem to be an end of that edge. So several are tried, and the clearest is kept. They are all
made at once, in an array `tries` of shape (count, n, 2).
"""

import numpy as np

from krnumba._runtime.arrays import AnyArray

_MOST_TRIES = 24
_EFFORT = 50_000  # tries x vertices x edges: a large drawing gets fewer tries
_MOST_TO_NUDGE = 150_000  # vertices x edges: beyond this there is no room between the edges
_MOST_UNCROWDED = 30  # with more vertices, springs press some of them together
_SWEEPS = 120
_NUDGES = 60
_CLEARANCE = 0.25  # wanted between a vertex and an edge, in edge lengths
_LONGEST_STRAIGHT = 50  # a longer graph would not fit across a page
_GAP = 0.8  # between components


def layout(n: int, edges: AnyArray, lengths: AnyArray | float = 1) -> AnyArray:
    """An (n, 2) array of points round the origin, with edges about `lengths` long. Never varies."""
    if n == 0:
        return np.empty((0, 2))
    hops, points = _hops(n, edges, lengths), np.empty((n, 2))
    first_of_component = np.isfinite(hops).argmax(axis=1)
    components = [np.flatnonzero(first_of_component == v) for v in np.unique(first_of_component)]
    for members in components:
        inner = np.searchsorted(members, edges[np.isin(edges[:, 0], members)])
        points[members] = _connected_layout(hops[np.ix_(members, members)], inner)
    _pack(points, components)
    return np.asarray(points - (points.min(axis=0) + points.max(axis=0)) / 2)


def _hops(n: int, edges: AnyArray, lengths: AnyArray | float) -> AnyArray:
    """Graph distances, which are infinite between components."""
    hops = np.full((n, n), np.inf)
    hops[edges[:, 0], edges[:, 1]] = hops[edges[:, 1], edges[:, 0]] = lengths
    np.fill_diagonal(hops, 0)
    for via in range(n):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    return hops


def _pack(points: AnyArray, components: list[AnyArray]) -> None:
    """Move the components into rows, the largest first, so that they fill about a square."""
    components = sorted(components, key=len, reverse=True)
    boxes = np.array([np.ptp(points[members], axis=0) for members in components]) + _GAP
    row_width = max(boxes[:, 0].max(), 1.3 * np.sqrt(boxes.prod(axis=1).sum()))
    left = top = row_height = 0.0
    for members, (width, height) in zip(components, boxes, strict=True):
        if left + width > row_width:
            left, top, row_height = 0.0, top - row_height, 0.0
        points[members] += (left - points[members, 0].min(), top - points[members, 1].max())
        left, row_height = left + width, max(row_height, height)


def _connected_layout(hops: AnyArray, edges: AnyArray) -> AnyArray:
    n, work = len(hops), len(hops) * len(edges)
    if n < 3:
        return np.column_stack([hops[0], np.zeros(n)])
    if hops.max() > _LONGEST_STRAIGHT:  # bend it, by taking each distance as an arc of a circle
        diameter = hops.max() / (0.8 * np.pi)
        hops = diameter * np.sin(hops / diameter)
    count = min(_EFFORT // work + 1, _MOST_TRIES)
    tries = np.random.default_rng(0).normal(size=(count, n, 2))
    tries[0] = _unfolded(hops) + 0.1 * tries[0]  # the noise separates twins
    tries = _relaxed(tries, hops)
    if work <= _MOST_TO_NUDGE:
        tries = _nudged(_spread(tries), edges)
    tries = _spread(tries)
    best = _clutter(tries, edges, hops).argmin() if count > 1 else 0
    return _upright(tries[best], edges)


def _upright(points: AnyArray, edges: AnyArray) -> AnyArray:
    """Turn a long shape onto its side, and stand a round one, such as a polygon, on an edge."""
    points = points - points.mean(axis=0)
    _, (long, short), axes = np.linalg.svd(points, full_matrices=False)
    if short < 0.95 * long:
        return np.asarray(points @ axes.T)
    tails, heads = points[edges.T]
    outermost = np.linalg.norm(tails + heads, axis=1).argmax()
    x, y = heads[outermost] - tails[outermost]
    turned = points @ np.array([[x, -y], [y, x]]) / np.hypot(x, y)
    return np.asarray(turned if turned[edges[outermost, 0], 1] < 0 else -turned)


def _unfolded(hops: AnyArray) -> AnyArray:
    """Classical scaling. From a random start, a large graph would stay folded over itself."""
    centring = np.eye(len(hops)) - 1 / len(hops)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    return np.asarray(vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)))


def _relaxed(tries: AnyArray, hops: AnyArray) -> AnyArray:
    """Stress majorization: bring each pair towards its graph distance."""
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    solve = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_SWEEPS):
        pulls = weights * hops / np.maximum(_distances(tries), 1e-9)
        tries = solve @ (pulls.sum(axis=-1, keepdims=True) * tries - pulls @ tries)
    return tries


def _spread(tries: AnyArray) -> AnyArray:
    """Push apart the vertices that are much closer than they would be if evenly spaced."""
    if tries.shape[1] <= _MOST_UNCROWDED:
        return tries
    spacing = np.sqrt(np.ptp(tries, axis=1).prod(axis=1).mean() / tries.shape[1])
    wanted = min(0.7 * spacing, 1)  # further than an edge is long would crumple a path
    for _ in range(_SWEEPS):
        distances = _distances(tries)
        push = np.maximum(wanted - distances, 0) / np.maximum(distances, 1e-6)
        tries = tries + 0.2 * (push.sum(axis=-1, keepdims=True) * tries - push @ tries)
    return tries


def _nudged(tries: AnyArray, edges: AnyArray) -> AnyArray:
    """Push vertices off the edges that pass too near them."""
    for _ in range(_NUDGES):
        away, gaps = _gaps(tries, edges)
        push = np.maximum(_CLEARANCE - gaps, 0) / np.maximum(gaps, 1e-9)
        tries = tries + 0.1 * np.clip((away * push[..., None]).sum(axis=2), -0.3, 0.3)
    return tries


def _clutter(tries: AnyArray, edges: AnyArray, hops: AnyArray) -> AnyArray:
    too_near = np.maximum(1 - _gaps(tries, edges)[1] / _CLEARANCE, 0)
    strain = (_distances(tries) - hops) / np.maximum(hops, 1)
    return np.asarray(8 * (too_near**2).sum(axis=(1, 2)) + (strain**2).sum(axis=(1, 2)))


def _distances(tries: AnyArray) -> AnyArray:
    return np.asarray(np.linalg.norm(tries[:, :, None] - tries[:, None], axis=-1))


def _gaps(tries: AnyArray, edges: AnyArray) -> tuple[AnyArray, AnyArray]:
    """The vector to each vertex from each edge, and its length: infinite for the edge's ends."""
    tails, heads = tries[:, None, edges[:, 0]], tries[:, None, edges[:, 1]]
    along, offsets = heads - tails, tries[:, :, None] - tails
    share = (offsets * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-9)
    away = offsets - np.clip(share, 0, 1)[..., None] * along
    gaps = np.linalg.norm(away, axis=-1)
    gaps[:, edges.T, np.arange(len(edges))] = np.inf
    return away, gaps
