"""Every setting of the positive count and of the answer, by where it comes from.

``docs/methods/assessment.md`` has the same table. Those marked as tuned were set on the real
sequences of the benchmarks, and `benchmarks.restoring` scores each network without its own.
"""

# Published.

#: Tectonic sequences lie within these ranges: Utsu et al. (1995) for p, Ogata (1992) for α.
USUAL_B, USUAL_P, USUAL_ALPHA = (0.6, 1.6), (0.6, 1.8), (0.8, 3.5)
#: The mean and standard deviation of ln c over sequences, of van der Elst et al. (2022), and the
#: least c in days. Shorter lags are mostly those of events that are listed twice.
C_PRIOR = (-5.9, 3.15, 0.0003)

# Budgets: how much data, time or error is accepted.

#: ETAS needs the first number of events, and is rough under the second. The cutoff is not raised
#: to leave fewer than the third, and is raised to leave no more than the fourth.
LEAST_EVENTS, ENOUGH_EVENTS, EVENTS_TO_KEEP, MOST_EVENTS = 40, 100, 200, 15_000
#: Missing events for each one recorded. The cutoff rises until the first is met. Above the second
#: the answer is doubtful, and above the third it is unusable.
MISSING_AT_CUTOFF, MISSING_IF_DOUBTFUL, MISSING_IF_UNUSABLE = 1.5, 2.0, 5.0
#: The share of events above the cutoff that the network may lose on quiet days.
QUIET_LOSS = 0.05
#: A change in the network lasts this many days and this share of the record, and is this high.
NETWORK_CHANGE = (60, 0.15, 0.25)
#: ETAS is fitted at the cutoff, and this far above it.
CUTOFF_OFFSETS = (0.3, 0.6, 0.9)
#: The draws behind the error of the number missing.
BOOTSTRAP_DRAWS = 40
#: So many minutes after a mainshock are reported apart, since next to nothing is recorded in them.
FIRST_MINUTES = 15
#: A record that ends within this many days of its mainshock is too young to count.
LEAST_DAYS = 1.0
#: A boundary is too low if it holds under the first share of the missing events, and too high if
#: it leaves under the second share of the complete ones.
BOUNDARY_SHARES = (0.6, 0.25)
#: The half-widths of α's 90% interval beyond which the answer is doubtful, and unusable.
WIDE_ALPHA, USELESS_ALPHA = 0.65, 2.0
#: The times prove a gap if a blind time raises log L by this: about 3% of complete catalogs do.
GAP_EVIDENCE = 3.0
#: They are asked only if the rate around an event is this many times the mean rate.
LEAST_CLUSTERING = 3.0
#: The curve found from the times lies where this is the chance of a larger event just before.
LOAD_AT_CURVE = 0.05

# Tuned.

#: The scored level is at least the lower quartile of this many last magnitudes.
RECENT_EVENTS = 15
#: Nor does it lie more than this under a curve that the magnitudes prove.
SOFT_EDGE = 0.25
#: b is drawn towards 1 as by this many events.
B_PRIOR_EVENTS = 50
#: Normal priors of the rate's α and ln p, as (mean, standard deviation).
ALPHA_PRIOR, LOG_P_PRIOR = (2.0, 0.3), (0.1, 0.1)
#: As `C_PRIOR`, under a blind time. That hides the short lags which would show c.
C_PRIOR_IF_BLIND = (-5.5, 0.8, 0.001)
#: The rate is scaled to the events found, under a Gaussian this many events wide. The fitted
#: model counts as the second number of events.
SMOOTHING_EVENTS, MODEL_EVENTS = 10, 4
#: What ETAS cannot describe, as a standard error. Of the logarithm for all but b, α and p.
MODEL_ERROR = {
    "b_value": 0.03,
    "alpha": 0.13,
    "p": 0.03,
    "c": 0.3,
    "mu": 0.2,
    "k": 0.4,
    "missing": 0.2,
}
