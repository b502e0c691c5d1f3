"""The steady state of a large irreducible chain.

States that are cheap to eliminate go first, a whole independent set at a time; that alone solves queues
and trees. A small remainder is solved densely, still without subtraction. A large one is iterated.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from reliability.errors import SolveError

Array = NDArray[Any]
DENSE, DENSE_AS_LAST_RESORT = 1500, 5000
TOLERANCE = 1e-11


def means(rates: Any, watched: Array) -> Array:
    """The steady-state mean of each column of `watched`, all up to one common factor."""
    watched = np.column_stack([np.ones(len(watched)), watched])
    with np.errstate(all="ignore"):
        while (gone := _cheap_states(rates, watched[:, 0])).sum() > len(watched) / 50:
            kept, out = rates[~gone], rates[gone]
            shares = kept[:, gone] @ sparse.diags_array(1 / out.sum(axis=1))
            watched = watched[~gone] + shares @ watched[gone]
            rates = without_loops(kept[:, ~gone] + shares @ out[:, ~gone])
        try:
            steady = _dense(rates.toarray()) if len(watched) <= DENSE else _iterate(rates, np.abs(watched))
        except SolveError:
            if not DENSE < len(watched) <= DENSE_AS_LAST_RESORT:
                raise
            steady = _dense(rates.toarray())
    return steady @ watched[:, 1:]


def without_loops(rates: Any) -> Any:
    return sparse.csr_array(rates - sparse.diags_array(rates.diagonal()))


def _cheap_states(rates: Any, dwelling: Array) -> Array:
    """States, no two of them neighbours, whose elimination adds hardly any transitions."""
    size = rates.shape[0]
    outs, ins = np.diff(rates.indptr), np.bincount(rates.indices, minlength=size)
    # A state that holds nearly all the time stays, or the others' shares of it would overflow.
    cheap = (outs * ins <= outs + ins + 2) & (dwelling < 1e100 * rates.sum(axis=1))
    if cheap.sum() > size / 50:
        sources, rank = np.repeat(np.arange(size), outs), np.random.default_rng(0).permutation(size)
        clash = cheap[sources] & cheap[rates.indices]
        a, b = sources[clash], rates.indices[clash]
        cheap[np.where(rank[a] > rank[b], a, b)] = False
    return cheap


def _sojourns(rates: Array, exits: Array) -> Array:
    """The mean time in each state before an exit, from each state: elimination by halves."""
    if len(exits) <= 1:
        return np.diag(1 / exits)
    half = len(exits) // 2
    across, back = rates[:half, half:], rates[half:, :half]
    first = _sojourns(rates[:half, :half], exits[:half] + across.sum(axis=1))
    entering, returning = first @ across, back @ first
    second = _sojourns(rates[half:, half:] + back @ entering, exits[half:] + returning @ exits[:half])
    below = second @ returning
    return np.block([[first + entering @ below, entering @ second], [below, second]])


def _dense(rates: Array) -> Array:
    def anchors() -> Iterator[int]:
        yield 0
        # Relative to an unlikely state the others overflow; a rough solution finds a likely one.
        shifted = np.diag(rates.sum(axis=1) * (1 + 1e-9) + 1e-300) - rates.T
        yield int(np.argmax(np.abs(np.linalg.solve(shifted, np.ones(len(rates))))))

    for anchor in anchors():
        rest = np.arange(len(rates)) != anchor
        steady = np.ones(len(rates))
        steady[rest] = rates[anchor, rest] @ _sojourns(rates[np.ix_(rest, rest)], rates[rest, anchor])
        if np.isfinite(steady.sum()):
            return steady / steady.sum()
    raise SolveError("this chain's probabilities span more than floats can hold")


def _iterate(rates: Any, watched: Array) -> Array:
    """Run from two unlike starts until they agree.

    A small residual proves little, since a weakly coupled chain has one far from its steady state. Such a
    chain remembers where it started, and so is refused rather than answered wrongly.
    """
    size, leaving = rates.shape[0], rates.sum(axis=1)
    inflow = sparse.csc_array(rates.T)
    options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    lower = sparse.csc_array(sparse.diags_array(leaving + 1e-300) - sparse.tril(inflow))
    solve, upper = linalg.splu(lower, "NATURAL", panel_size=1, relax=1, **options).solve, sparse.triu(inflow, format="csr")
    del lower

    def sweep(x: Array) -> Array:
        return solve(upper @ x)

    def gauss_seidel(x: Array) -> Array:
        for _ in range(9):
            x = sweep(x)
        return 0.1 * x + 0.9 * sweep(x)  # damped, in case the sweeps are periodic

    def krylov(x: Array) -> Array:
        system = linalg.LinearOperator((size, size), lambda v: v - sweep(v), dtype=float)
        moves = [linalg.gmres(system, sweep(v) - v, rtol=1e-8, restart=40, maxiter=2)[0] for v in x.T]
        return gauss_seidel(np.abs(x + np.column_stack(moves)))

    def methods() -> Iterator[tuple[Callable[[Array], Array], int]]:
        yield gauss_seidel, 60
        levels = csgraph.shortest_path(rates, directed=False, unweighted=True, indices=0)
        if np.bincount(levels[np.isfinite(levels)].astype(int)).max() ** 2 < 4 * size:  # flat: LU stays sparse
            shifted = sparse.csc_array(sparse.diags_array(leaving * (1 + 1e-7)) - inflow)
            factors = linalg.splu(shifted, "MMD_AT_PLUS_A", **options)
            yield lambda x: factors.solve(x * leaving[:, None]), 60
        yield krylov, 60

    x = np.column_stack([1 / np.arange(1.0, size + 1) ** 2, np.random.default_rng(0).random(size)])
    gaps = [np.inf]
    for step, rounds in methods():
        for done in range(1, rounds + 1):
            x = step(x)
            x /= x.sum(axis=0)
            gaps.append(float(np.max(np.abs(x[:, 0] - x[:, 1]) @ watched / (x[:, 0] @ watched + 1e-300))))
            if gaps[-1] < TOLERANCE:
                return x[:, 0]
            pace = gaps[-1] / gaps[-6] if done > 10 and gaps[-1] < 1 else 0
            if not gaps[-1] * min(pace, 1) ** ((rounds - done) / 5) < TOLERANCE**0.5:
                break
    raise SolveError(f"the iteration on {size:,} states did not converge: two starts still differ by {gaps[-1]:.0e}")
