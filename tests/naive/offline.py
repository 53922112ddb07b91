"""Slow twins of the offline kernels, written straight from the definitions."""

from itertools import combinations, pairwise

TOLERANCE = 1e-9


def cost(arrivals, acks, d):
    total = 0.0
    for before, ack in pairwise([-1, *acks]):
        batch = list(enumerate(arrivals))[before + 1 : ack + 1]
        if any(count > 0 for _, count in batch):
            total += 1 + sum(count * (ack - step) for step, count in batch) / d
    return total


def subsets(items):
    return (list(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size))


def exhaustive_opt(arrivals, d):
    last = len(arrivals) - 1
    return min(cost(arrivals, [*acks, last], d) for acks in subsets(range(last)))


def prefix_optima(arrivals, d):
    """(cost, acks) of OPT for every prefix; ties go to the longest last batch."""
    best = [(0.0, [])]
    for end, count in enumerate(arrivals):
        choice, delay = best[-1], 0.0
        for start in range(end, -1, -1) if count > 0 else ():
            delay += arrivals[start] * (end - start) / d
            total = best[start][0] + 1 + delay
            if start == end or total <= choice[0] + TOLERANCE:
                choice = (total, [*best[start][1], end])
        best.append(choice)
    return best


def opt(arrivals, d):
    return prefix_optima(arrivals, d)[-1][0]


def opt_acks(arrivals, d):
    return prefix_optima(arrivals, d)[-1][1]


def saving(series, acks, step, d):
    """Δ: the delay cost that an extra ack at `step` would save."""
    later = [ack for ack in acks if ack >= step]
    start = max((ack + 1 for ack in acks if ack < step), default=0)
    return sum(series[start : step + 1]) * (later[0] - step) / d if later else 0.0


def stable_acks(series, d, lam):
    acks = opt_acks(series, d)
    for step in range(len(series)):
        if saving(series, acks, step, d) > 1 - lam + TOLERANCE:
            acks = sorted([*acks, step])
    return acks


def envelope(arrivals, prediction):
    length = max(len(arrivals), len(prediction))
    pairs = list(zip(*([*series, *[0] * (length - len(series))] for series in (arrivals, prediction)), strict=True))
    return [max(pair) for pair in pairs], [min(pair) for pair in pairs]


def tau(arrivals, prediction, d):
    high, low = envelope(arrivals, prediction)
    return opt(high, d) - opt(low, d)


def exhaustive_eta(arrivals, prediction, d):
    """η, and the fewest intervals that reach it, over all partitions."""
    high, low = envelope(arrivals, prediction)
    scores = [
        (sum(opt(high[i:j], d) - opt(low[i:j], d) for i, j in pairwise(edges)), len(edges) - 1)
        for cuts in subsets(range(1, len(high)))
        for edges in [[0, *cuts, len(high)]]
        if all(any(low[i:j]) for i, j in pairwise(edges))
    ] or [(tau(arrivals, prediction, d), 1)]
    value = max(score for score, _ in scores)
    return value, min(count for score, count in scores if score >= value - TOLERANCE)


def eta(arrivals, prediction, d, prefix_costs=lambda series, d: [cost for cost, _ in prefix_optima(series, d)]):
    """Every start, extended to the end. Quadratic if `prefix_costs` is linear."""
    high, low = envelope(arrivals, prediction)
    if not any(low):
        return tau(arrivals, prediction, d)
    best = [0.0] + [-float("inf")] * len(high)
    for start in range(len(high)):
        highs, lows = prefix_costs(high[start:], d), prefix_costs(low[start:], d)
        for length in range(1, len(highs)):
            if lows[length] > 0:
                best[start + length] = max(best[start + length], best[start] + highs[length] - lows[length])
    return best[-1]
