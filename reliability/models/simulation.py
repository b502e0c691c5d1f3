"""A second opinion: seeded event simulation. It reads the chain and uses none of the solvers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from reliability.errors import InputError, SolveError
from reliability.expressions.arithmetic import FLOATS, to_float
from reliability.models.chain import Chain
from reliability.models.clocks import TIE, Clock
from reliability.models.measures import Measure

MOST_EVENTS = 200_000_000
MOST_TRANSITIONS = 100_000


@dataclass(frozen=True)
class Estimate:
    """A simulated value with its confidence interval."""

    value: float
    lower: float
    upper: float
    confidence: float
    runs: int


class Simulator:
    def __init__(self, chain: Chain, point: Mapping[str, Any], absorbing: bool, seed: int) -> None:
        if len(chain.sources) > MOST_TRANSITIONS:
            raise SolveError(f"the simulator takes up to {MOST_TRANSITIONS:,} transitions")
        self.chain, self.random, self.events = chain, np.random.default_rng(seed), 0
        values = {name: np.float64(to_float(value)) for name, value in point.items()}
        self.races: dict[int, list[tuple[int, Clock, dict[str, float]]]] = {}
        for state, entries in chain.races.items():
            for target, clock in entries if chain.success[state] or not absorbing else ():
                with np.errstate(all="ignore"):
                    arguments = {key: FLOATS.evaluate(expr, values) for key, expr in clock.arguments.items()}
                if arguments.get("rate") != 0:
                    clock.check(arguments)
                    self.races.setdefault(state, []).append((target, clock, arguments))

    def _draw(self, kind: str, given: Mapping[str, float], count: int) -> Any:
        match kind:
            case "deterministic":
                return np.full(count, given["time"])
            case "weibull":
                return given["scale"] * self.random.weibull(given["shape"], count)
            case "lognormal":
                return self.random.lognormal(given["mu"], given["sigma"], count)
            case "uniform":
                return self.random.uniform(given["low"], given["high"], count)
        return self.random.gamma(given["shape"], 1 / given["rate"], count)

    def run(self, start: int, runs: int, weights: Any, stops: Any, horizon: float = math.inf) -> tuple[Any, ...]:
        """Each run's last state, length and integral of `weights`, until it enters one of `stops`."""
        states, lengths, rewards = np.full(runs, start), np.zeros(runs), np.zeros(runs)
        active, horizon = np.arange(runs), horizon * (1 + TIE)
        while len(active):
            occupied = np.unique(states[active])
            self.events += len(active) + 200 * len(occupied)
            if self.events > MOST_EVENTS:
                raise SolveError("the event is too rare to simulate: the runs did not end within the budget")
            before = states[active]
            for state in occupied:
                here, race = active[before == state], self.races.get(state, [])
                draws = np.array(
                    [self._draw(c.kind, given, len(here)) for _, c, given in race] or [[np.inf] * len(here)]
                )
                stay = draws.min(axis=0)
                fixed = draws[[k for k, (_, clock, _) in enumerate(race) if clock.kind == "deterministic"]]
                if ((fixed <= stay * (1 + TIE)).sum(axis=0) > 1).any():
                    raise SolveError(f"two deterministic clocks tie in state {self.chain.states[state]}")
                lengths[here] += stay
                rewards[here] += stay * weights[state] if weights[state] else 0
                winners = np.array([target for target, _, _ in race] or [state])[draws.argmin(axis=0)]
                states[here] = np.where(lengths[here] > horizon, state, winners)
            active = active[~stops[states[active]] & (lengths[active] <= horizon) & np.isfinite(lengths[active])]
        return states, lengths, rewards

    def closed_classes(self) -> Any:
        """For each state, the first state of the closed class that it is in, or -1."""
        from scipy import sparse
        from scipy.sparse import csgraph

        size = len(self.chain.states)
        pairs = [(i, i) for i in range(size)]
        for state, race in self.races.items():
            deadline = min(given.get("time", given.get("high", math.inf)) for _, _, given in race)
            pairs += [(state, j) for j, _, given in race if given.get("time", 0) <= deadline > given.get("low", 0)]
        sources, targets = np.array(pairs).T
        graph = sparse.csr_array((np.ones(len(pairs)), (sources, targets)), shape=(size, size))
        classes = csgraph.connected_components(graph, connection="strong")[1]
        leaky = np.isin(classes, classes[sources][classes[sources] != classes[targets]])
        return np.where(leaky, -1, np.unique(classes, return_index=True)[1][classes])


def simulate(
    chain: Chain, measure: Measure, point: Mapping[str, Any], time: float, runs: int, seed: int, confidence: float
) -> Estimate:
    if measure.domain == "laplace" or measure.weight in ("failing", "change"):
        raise SolveError("the simulator gives mean times and probabilities, not densities or transforms")
    if not (100 <= runs <= 10_000_000 and 0 < confidence < 1 and seed >= 0 and time >= 0):
        raise InputError("give 100 to 10,000,000 runs, a confidence between 0 and 1, and no negative seed or time")
    simulator, z = (Simulator(chain, point, measure.absorbing, seed), NormalDist().inv_cdf((1 + confidence) / 2))
    degrees, indices = chain.degrees, np.arange(len(chain.states))
    options = {"success": degrees, "failure": 1 - degrees, "working": (degrees > 0) * 1.0}
    weights = (indices == chain.index(measure.state)) * 1.0 if measure.state else options[measure.weight]
    variance = 0.0
    if measure.domain == "time":
        samples = weights[simulator.run(chain.initial, runs, weights, indices < 0, time)[0]]
    else:
        classes = simulator.closed_classes()
        ends, samples = np.full(runs, chain.initial), np.zeros(runs)
        if classes[chain.initial] < 0:
            ends, _, samples = simulator.run(chain.initial, runs, weights, classes >= 0)
        if measure.domain == "life" and degrees[ends].any():
            return Estimate(math.inf, math.inf, math.inf, confidence, runs)
        for home in np.unique(classes[ends]) if measure.domain == "limit" else ():
            # Returns to one state cut a run into independent cycles, so no warm-up can bias the estimate.
            mean, there = weights[home], classes[ends] == home
            if home in simulator.races:
                _, lengths, rewards = simulator.run(home, runs, weights, indices == home)
                mean = rewards.sum() / lengths.sum()
                variance += there.mean() ** 2 * np.var(rewards - mean * lengths) / lengths.mean() ** 2 / runs
            samples[there] = mean
    value, half = float(samples.mean()), z * math.sqrt(variance + samples.var(ddof=1) / runs)
    if not measure.is_probability:
        return Estimate(value, value - half, value + half, confidence, runs)
    half += z * z / runs * (measure.domain == "time" or half < 1e-15)  # an event never seen is not impossible
    return Estimate(value, max(0.0, value - half), min(1.0, value + half), confidence, runs)
