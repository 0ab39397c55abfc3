"""How well plain and censored ETAS recover known parameters from catalogs with a gap."""

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.models.etas.direct import direct_censored_log_likelihood
from tests.models.etas.settings import MC, RUN_IN, SETTINGS

from .common import report

RUNS = 40


def median_of(name, fits):
    return np.median([getattr(fit, name) for fit in fits])


def recovery(label, setting, step):
    catalogs = [setting.observed(seed, step) for seed in range(RUNS)]
    censored = {"completeness": setting.curve}
    plain, papers, default = (
        [cf.fit_etas(catalog, MC, **arguments) for catalog in catalogs]
        for arguments in ({}, {**censored, "missed_triggers": False}, censored)
    )
    _, k, alpha, _, p = setting.model.to_dict().values()
    print(f"{label}, magnitude step {step:g}: medians of {RUNS}, true α {alpha} and p {p}")
    report("  α, uncorrected", median_of("alpha", plain))
    report("  α, censored in the paper's form", median_of("alpha", papers))
    report(
        "  α, censored", median_of("alpha", default), at_least=alpha - 0.04, at_most=alpha + 0.04
    )
    report("  p, censored", median_of("p", default), at_least=p - 0.02, at_most=p + 0.02)
    report("  K over the truth, censored", median_of("k", default) / k)

    fit = papers[0]
    direct = direct_censored_log_likelihood(
        fit.parameters, fit.catalog, MC, setting.curve, fit.b_value, fit.start, fit.end
    )
    report(
        "  log L less direct integration, paper's form",
        abs(fit.log_likelihood - direct),
        at_most=0.05,
    )


def run_in():
    catalogs = [RUN_IN.observed(seed) for seed in range(RUNS)]
    print(f"Starting on day 501, a day after an M6.7: medians of {RUNS}, true α 2.29")
    fits = [cf.fit_etas(each, MC, start=501, completeness=RUN_IN.curve) for each in catalogs]
    report("  α with the earlier events as history", median_of("alpha", fits))
    fits = [cf.fit_etas(each.select(start=501), MC, completeness=RUN_IN.curve) for each in catalogs]
    report("  α without them", median_of("alpha", fits))


if __name__ == "__main__":
    with muted_warnings():
        for label, setting in SETTINGS.items():
            for step in (0.0, 0.1):
                recovery(label, setting, step)
        run_in()
