"""Every constant of the forecasts, each marked by where its value comes from.

Published
    From the source named beside it, or fixed by a format. It changes only with that source.
Budget
    It bounds time, memory or rounding error. A more generous value changes no result by more
    than the noise of the simulation.
Tuned
    Our own choice, made with the real sequences in view, so the scores on those are optimistic.
    ``benchmarks.forecasts`` cross-validates the fields of `update.Tuning`. Those under "Warnings"
    change no number.

The generic values of the tectonic regimes are published, and stand in `generic.REGIMES`.
"""

import math
from typing import Annotated, TypeVar

_Value = TypeVar("_Value")
Published = Annotated[_Value, "published"]
Budget = Annotated[_Value, "budget"]
Tuned = Annotated[_Value, "tuned"]

# The table, as in the USGS's forecasts (their code, opensha-oaf)

MONTH: Published[float] = 30.0
YEAR: Published[float] = 365.0
TABLE_LEVEL: Published[float] = 0.95
TABLE_MAGNITUDES: Published[tuple[int, int]] = 3, 7
#: From these days after the mainshock, the advisory is for a month, and then for a year.
ADVISORY_MONTH_FROM: Published[float] = 26.0
ADVISORY_YEAR_FROM: Published[float] = 343.0
#: The spread of a grows no further for a mainshock smaller than this.
SPREAD_LEAST_MAGNITUDE: Published[float] = 6.0
MILLISECONDS_PER_DAY: Published[int] = 86_400_000

# What is read from the catalog

#: Events further below the mainshock say little about those that matter, and are often missed.
FITTED_RANGE: Tuned[float] = 4.0
#: By default events are counted from this far below the mainshock, which gives dozens in a week.
COUNTED_RANGE: Tuned[float] = 3.5
#: Gutenberg–Richter is not followed further than this below the mainshock.
WIDEST_COUNTED_RANGE: Budget[float] = 10.0
#: The network's level, and the rate where there is no mainshock, rest on this many latest events.
RECENT_EVENTS: Tuned[int] = 300
#: Fewer events than this do not show how small a shock the network records.
LEAST_EVENTS_FOR_MC: Tuned[int] = 20
#: Maximum curvature takes the fullest stretch of magnitudes this wide.
PEAK_WIDTH: Tuned[float] = 0.3
#: Its correction (Woessner and Wiemer 2005).
ABOVE_PEAK: Published[float] = 0.2
#: A shock within this many days of a larger one is its aftershock, however lively.
SAME_SEQUENCE_DAYS: Tuned[float] = 90.0
#: A silence of this many mean waits means that the catalog has ended, not the earthquakes.
LONGEST_SILENCE: Tuned[int] = 10
#: The first interval after a shock, in days, and how many shocks get intervals of their own.
FIRST_LAG: Budget[float] = 0.0015
MOST_SHOCKS: Budget[int] = 6
BACKGROUND_INTERVALS: Budget[int] = 30
#: In an outage the record is complete only from this far above mc, so it tells nothing.
OUTAGE_RISE: Budget[float] = 12.0
#: A sequence runs its course in minutes if this many aftershocks come within the first of these
#: seconds, and at most twice as many up to the second. No field network records that.
QUICK_COUNT: Tuned[int] = 15
QUICK_SECONDS: Tuned[tuple[int, int]] = 12, 120
#: Such a sequence cannot be forecast from a record of fewer days than this.
QUICK_RECORD_DAYS: Tuned[float] = 0.25

# The prior

#: m₀ lies this far below the mainshock: amid the data, so that b and a hardly trade off.
PIVOT: Tuned[float] = 3.0
#: In the ETAS model, events trigger down to this far below the mainshock.
ETAS_TRIGGER_RANGE: Tuned[float] = 2.5
#: How much of a sequence the Omori model leaves to secondary aftershocks. ETAS leaves 1.
OMORI_SECONDARY_SHARE: Tuned[float] = 0.5
#: The standard deviations of a between the shocks of one sequence, and of p.
SHOCK_A_SPREAD: Tuned[float] = 0.3
P_SPREAD: Tuned[float] = 0.15
#: Events other than the mainshock have an a lower by this much, and this share of its departure.
DIRECT_A_DEFICIT: Tuned[float] = 0.2
SHARED_DEPARTURE: Tuned[float] = 0.3
#: Direct aftershocks decay with a p this much above that of whole sequences.
DIRECT_P_EXCESS: Tuned[float] = 0.1
#: The spread of ln μ about the rate before the mainshock.
BACKGROUND_SPREAD: Tuned[float] = 0.5
#: Without that rate, μ is this share of the mean rate, with this spread.
UNKNOWN_BACKGROUND: Tuned[tuple[float, float]] = 0.003, math.log(10)
#: The prior b = 1 weighs as much as this many magnitudes.
B_PRIOR_EVENTS: Tuned[float] = 25.0
#: The mainshock and the next shocks in importance, this many in all, have an a of their own.
SHOCKS_WITH_OWN_A: Tuned[int] = 3

# The likelihood, and its sampler

#: The likelihood is tempered so that any number of events weighs no more than this many.
MOST_EFFECTIVE_EVENTS: Tuned[float] = 60.0
#: The same for magnitudes: real ones follow Gutenberg–Richter to about 5% in b.
MOST_EFFECTIVE_MAGNITUDES: Tuned[int] = 500
MOST_PARENTS: Budget[int] = 400
#: p takes this many steps over ±3 standard deviations, so that its integrals can be tabled.
P_STEP_COUNT: Budget[int] = 13
IMPORTANCE_DRAWS: Budget[int] = 1500
IMPORTANCE_ROUNDS: Budget[int] = 3

# The simulations

#: The coming rate departs from the model by a factor whose logarithm is Student's t, with this
#: scale and these degrees of freedom, up to tenfold.
MODEL_ERROR_SCALE: Tuned[float] = 0.28
MODEL_ERROR_FREEDOM: Tuned[int] = 3
LARGEST_MODEL_ERROR: Tuned[float] = math.log(10)
#: The sequence's b holds up to this far above m₀. Beyond, it has too few events to show one.
KNEE: Tuned[float] = 1.25
#: Of a sequence's departure from the generic rate at the knee, in the logarithm, this share is
#: left at the mainshock's magnitude. The slope between the two stays within the limits.
DEPARTURE_KEPT: Tuned[float] = 0.4
UPPER_B_LIMITS: Tuned[tuple[float, float]] = 0.8, 1.6
#: Chile, 1960.
LARGEST_MAGNITUDE: Published[float] = 9.5
#: Where that is no limit, nothing exceeds the largest event so far by more than this.
MAGNITUDE_HEADROOM: Tuned[float] = 0.5
#: A shock further above the mainshock triggers no more, as its aftershocks leave the area.
LARGEST_PARENT: Tuned[float] = 1.0
#: The most direct aftershocks that an event has on average, so that every cascade dies out.
MOST_BRANCHING: Tuned[float] = 0.9
#: Where a simulation would hold more events that trigger, only its larger ones do.
MOST_TRIGGERS: Budget[int] = 80
FAN_POINTS: Budget[int] = 25

# Forecasts from a single fit

FIT_FAN_POINTS: Budget[int] = 61
RUNS_PER_TASK: Budget[int] = 25
#: Each posterior draw has to weigh the whole history anew, so runs beyond this many share draws.
MOST_POSTERIOR_DRAWS: Budget[int] = 500
#: By default a run stops at so many events for each past one, but no sooner than at the least.
RUN_LIMIT_PER_EVENT: Budget[int] = 5
LEAST_RUN_LIMIT: Budget[int] = 20_000
#: By default there are as many runs as hold about this many events, judged from trial runs.
EVENTS_IN_ALL_RUNS: Budget[int] = 10_000_000
RUN_COUNT_LIMITS: Budget[tuple[int, int]] = 100, 1000
TRIAL_RUNS: Budget[int] = 8
#: A p this near 1 is taken as 1, and a difference below the second share is rounding.
NEARLY_ONE: Budget[float] = 1e-8
ROUNDING: Budget[float] = 1e-12
#: b-positive replaces the classic b when it is higher by this much, and by this many errors.
NOTABLE_B_EXCESS: Tuned[float] = 0.05
NOTABLE_B_ERRORS: Tuned[float] = 3.0

# Maps

#: Beyond this many events in all, only some simulations are placed, but no fewer than the least.
MOST_MAPPED_EVENTS: Budget[int] = 2_000_000
LEAST_MAPPED_SIMULATIONS: Budget[int] = 100
#: The space-time fit needs the least number of events, and raises mc to keep below the most.
LEAST_FITTED_IN_SPACE: Tuned[int] = 50
MOST_FITTED_IN_SPACE: Budget[int] = 10_000
#: Space-time ETAS for a sequence too short to fit, and the error of its epicentres.
GENERIC_SPATIAL_ETAS: Tuned[dict[str, float]] = {
    "mu": 0, "k": 0.01, "alpha": 2, "c": 0.01, "p": 1.1, "d": 1, "q": 2, "gamma": 1,
}  # fmt: skip
LOCATION_ERROR_KM: Tuned[float] = 2.0
#: An event has at most this many direct aftershocks in the window on average, so families end.
MOST_SPATIAL_BRANCHING: Tuned[float] = 0.8
#: Families are grown in batches of about this many events, between which the work can be stopped.
FAMILY_BATCH: Budget[int] = 200_000
MOST_IN_FAMILY_BATCH: Budget[int] = 50_000_000
#: The default area reaches this many rupture lengths, or km, beyond the largest shock.
AREA_RUPTURE_LENGTHS: Tuned[float] = 1.5
LEAST_AREA_KM: Tuned[float] = 15.0
#: A given area may leave out this share of the events that the forecast counted.
MOST_OUTSIDE_AREA: Tuned[float] = 0.05
CELLS_A_SIDE: Tuned[int] = 40
MOST_CELLS: Budget[int] = 1_000_000
#: As in CSEP's tests (Savran et al. 2020).
CSEP_SIGNIFICANCE: Published[float] = 0.05
CSEP_MAGNITUDE_BIN: Published[float] = 0.1

# Replays

#: By default forecasts start at these days after the mainshock: from 45 minutes, doubling.
REPLAY_LAGS: Budget[tuple[float, ...]] = tuple(2.0**power for power in range(-5, 9))
#: The baseline's a, σ₀, σ₁, p and c: round values amid those of the regimes.
BASELINE_VALUES: Tuned[tuple[float, float, float, float, float]] = -2.45, 0.6, 0, 1.0, 0.018
#: The fair baseline's rate is uncertain by a lognormal factor of this spread.
BASELINE_SCATTER: Tuned[float] = 0.6
BASELINE_SIZE: Budget[int] = 4000

# Warnings

#: With fewer aftershocks than this, the generic values still decide the forecast.
TOO_FEW_TO_LEARN: Tuned[int] = 3
#: A window is incomplete where its magnitudes are too large on average for b-positive, by this
#: share and by this many errors. The errors mean little with fewer events than the least.
INCOMPLETE_EXCESS: Tuned[float] = 0.15
INCOMPLETE_ERRORS: Tuned[float] = 3.0
INCOMPLETE_LEAST_EVENTS: Tuned[int] = 20
#: It is also incomplete where a fit's curve hides this share of the forecast events.
NOTABLE_LOSS: Tuned[float] = 0.05
#: A fit is checked against this many of the latest events, and may be off by this factor.
MISFIT_EVENTS: Tuned[int] = 100
NOTABLE_MISFIT: Tuned[float] = 1.5
