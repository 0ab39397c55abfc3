"""Real cases of Zhuang et al. (2017) and Kamranzad et al. (2024), on the catalogs at hand."""

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings

from .common import real_catalog, report

# The paper's G, with H = 1, and the lowest magnitude that we fit.
SEQUENCES = {"central_italy2016.csv.gz": (5.45, 3.0), "ridgecrest2019.csv": (5.8, 3.0)}
SECOND_SHOCK, MAINSHOCK = "2016-04-15T00:03:00+09:00", "2016-04-16T01:25:00+09:00"
APRIL = {"start": "2016-04-01T00:00:00+09:00", "end": "2016-04-22T00:00:00+09:00"}


def kumamoto():
    catalog = real_catalog("kumamoto2016_jma_felt.csv")
    fit = cf.fit_etas(catalog, 3.5, **APRIL)
    for name, value in fit.parameters.to_dict().items():
        report(f"Kumamoto, felt events of M ≥ 3.5: {name}", value)
    for mc in (2.5, 3.0):
        early = cf.fit_etas(catalog, mc, start=APRIL["start"], end=SECOND_SHOCK)
        for pointwise, band in ((True, "the paper's"), (False, "the simultaneous")):
            found = cf.residuals(early, end=MAINSHOCK, level=0.99, pointwise=pointwise)
            count, expected, low, high = found.band.iloc[-1][["count", "expected", "low", "high"]]
            label = (
                f"M ≥ {mc}, up to the mainshock: {expected:.0f} expected, {low:.0f} to {high:.0f}"
            )
            report(f"{label} in {band} 99% band", count)


def waic(name, g, mc):
    catalog = real_catalog(name)
    largest = catalog.magnitude.argmax()
    shock = catalog.time[largest], catalog.magnitude[largest]
    curve = cf.Helmstetter([shock], g, 1.0)
    posterior = cf.sample_etas(catalog, mc, completeness=curve, missed_triggers=False, seed=0)
    print(name, posterior.compare_forms(seed=0), sep="\n")


if __name__ == "__main__":
    with muted_warnings():
        kumamoto()
        for sequence, settings in SEQUENCES.items():
            waic(sequence, *settings)
