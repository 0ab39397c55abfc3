"""Whether Markov chains have mixed. The statistics are those of ArviZ."""

import pandas as pd

#: Vehtari et al. (2021) advise these limits.
MAX_R_HAT = 1.01
LEAST_EFFECTIVE_SIZE = 400


def chain_diagnostics(draws: pd.DataFrame) -> pd.DataFrame:
    """Rank-normalised split R-hat and bulk and tail effective sample sizes, a row a parameter.

    ``draws`` has a ``chain`` column and equally many rows for each chain, in the order drawn.
    A parameter that never moves gets NaN.
    """
    from arviz_stats.base import array_stats

    ordered = draws.sort_values("chain", kind="stable")
    chain_count = draws["chain"].nunique()
    rows = {}
    for name in draws.columns.drop("chain"):
        values = ordered[name].to_numpy(dtype=float).reshape(chain_count, -1)
        if (values.min(axis=1) == values.max(axis=1)).all():
            rows[name] = [float("nan")] * 3
            continue
        # R-hat needs two chains, so a single one is compared with its own second half.
        compared = values if chain_count > 1 else values[0, values.size % 2 :].reshape(2, -1)
        rows[name] = [
            float(array_stats.rhat(compared)),
            float(array_stats.ess(values, method="bulk")),
            float(array_stats.ess(values, method="tail", prob=(0.05, 0.95))),
        ]
    return pd.DataFrame.from_dict(rows, orient="index", columns=["r_hat", "ess", "ess_tail"])


def mixing_warnings(
    diagnostics: pd.DataFrame,
    *,
    max_r_hat: float = MAX_R_HAT,
    least_size: float = LEAST_EFFECTIVE_SIZE,
) -> list[str]:
    """Sentences for the user where the table from `chain_diagnostics` is poor."""
    r_hat, size = diagnostics["r_hat"], diagnostics["ess"]
    if (r_hat > max_r_hat).any():
        return [
            f"The chains disagree about {r_hat.idxmax()} (R-hat {r_hat.max():.3f}, above "
            f"{max_r_hat:g}). Ask for more draws before trusting the intervals."
        ]
    if (size < least_size).any():
        return [
            f"The draws of {size.idxmin()} are worth only {size.min():.0f} independent ones, "
            f"short of {least_size:g}. Ask for more draws for precise intervals."
        ]
    return []
