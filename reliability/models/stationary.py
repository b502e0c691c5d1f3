"""The steady state of a large irreducible chain.

States that are cheap to eliminate go first, a whole independent set at a time; that alone solves queues
and trees. A small remainder is solved densely, still without subtraction. A large one is iterated.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from reliability.errors import SolveError

Array = NDArray[Any]
DENSE, DENSE_AS_LAST_RESORT = 1500, 5000
MOST_LAYERS = 150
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
        return (1 / exits).reshape(len(exits), len(exits))
    half = len(exits) // 2
    across, back = rates[:half, half:], rates[half:, :half]
    first = _sojourns(rates[:half, :half], exits[:half] + across.sum(axis=1))
    entering, returning = first @ across, back @ first
    second = _sojourns(rates[half:, half:] + back @ entering, exits[half:] + returning @ exits[:half])
    times = np.empty(rates.shape)
    times[half:, :half], times[half:, half:] = second @ returning, second
    times[:half] = entering @ times[half:]
    times[:half, :half] += first
    return times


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


class _Layers:
    """The states in layers by their distance from the start, which is how they are numbered."""

    def __init__(self, rates: Any) -> None:
        size, self.leaving = rates.shape[0], rates.sum(axis=1) + 1e-300
        furthest = np.maximum.accumulate(np.maximum.reduceat(np.append(rates.indices, 0), rates.indptr[:-1]))
        cuts = [0, 1]
        while cuts[-1] < size:
            cuts.append(max(int(furthest[cuts[-1] - 1]) + 1, cuts[-1] + 1))
        self.cuts = np.array([*cuts[: -1 : 1 + len(cuts) // MOST_LAYERS], size])
        self.widest, self.sizes = int(np.diff(cuts).max()), np.diff(self.cuts)
        inflow = sparse.csr_array(rates.T)
        inflow.data /= np.repeat(self.leaving, np.diff(inflow.indptr))
        self.inflows = [(slice(a, b), inflow[a:b]) for a, b in pairwise(self.cuts)]
        count, layer = len(self.sizes), np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        pairs = np.repeat(layer, np.diff(rates.indptr)) * count + layer[rates.indices]
        self.between = sparse.csc_array((rates.data, pairs, rates.indptr), shape=(count * count, size))

    def sweep(self, x: Array) -> Array:
        """Gauss-Seidel by layers, inwards and out again, so that repairs and failures each cross the chain."""
        x = x.copy()
        for layer, inflow in self.inflows[::-1] + self.inflows[1:]:
            x[layer] = inflow @ x
        return x

    def rebalanced(self, x: Array) -> Array:
        """With each layer's total set by the chain of the layers, which sweeps alone are slow to settle."""
        within = (x + 1e-300) / np.repeat(np.add.reduceat(x + 1e-300, self.cuts[:-1]), self.sizes)
        totals = _dense((self.between @ within).reshape(len(self.sizes), -1))
        return within * np.repeat(totals + 1e-250, self.sizes)


def _iterate(rates: Any, watched: Array) -> Array:
    """Run from two unlike starts until they agree.

    A small residual proves little, since a weakly coupled chain has one far from its steady state. Such a
    chain remembers where it started, and so is refused rather than answered wrongly.
    """
    size, layers = rates.shape[0], _Layers(rates)

    def gauss_seidel(x: Array) -> Array:
        x = layers.sweep(x)
        return 0.02 * x + 0.98 * layers.sweep(x)  # damped, in case the sweeps are periodic

    def krylov(x: Array) -> Array:
        system = linalg.LinearOperator((size, size), lambda v: v - layers.sweep(v), dtype=float)
        return gauss_seidel(np.abs(x + linalg.gmres(system, layers.sweep(x) - x, rtol=1e-8, restart=40, maxiter=2)[0]))

    def methods() -> Iterator[tuple[Callable[[Array], Array], int]]:
        yield lambda x: gauss_seidel(layers.rebalanced(x)), 150
        if layers.widest**2 < 4 * size:  # a flat chain, whose LU factors stay sparse
            shifted = sparse.csc_array(sparse.diags_array(layers.leaving * (1 + 1e-7)) - rates.T)
            factors = linalg.splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
            yield lambda x: factors.solve(x * layers.leaving), 60
        yield krylov, 60

    runs, gaps = [1 / np.arange(1.0, size + 1) ** 2, np.random.default_rng(0).random(size)], [np.inf]
    for step, rounds in methods():
        for done in range(1, rounds + 1):
            first, second = (step(x) for x in runs)
            runs = [first / first.sum(), second / second.sum()]
            gaps.append(float(np.max(np.abs(runs[0] - runs[1]) @ watched / (runs[0] @ watched + 1e-300))))
            if gaps[-1] < TOLERANCE:
                return runs[0]
            pace = gaps[-1] / gaps[-6] if done > 10 else 0
            if not gaps[-1] * min(pace, 1) ** ((rounds - done) / 5) < TOLERANCE**0.5:
                break
    raise SolveError(f"the iteration on {size:,} states did not converge: two starts still differ by {gaps[-1]:.0e}")
