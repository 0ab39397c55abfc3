from dataclasses import replace

import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.models.residuals import Departure
from catalogfill_widgets.study.summary import describe_residuals
from catalogfill_widgets.wording import describe_period

DATED = cf.Catalog([0.5, 2], [3, 4], origin="2016-08-24")


@pytest.mark.parametrize(
    ("catalog", "days", "words"),
    [
        (DATED, (0.5, 1.25), "2016-08-24 12:00 to 2016-08-25 06:00 UTC"),
        (DATED, (0.5, 0.5 + 30 / 86_400), "2016-08-24 12:00:00 to 12:00:30 UTC"),
        (DATED, (0.5, 1e9), "2016-08-24 12:00 UTC to day 1e+09"),
        (cf.Catalog([1], [3]), (40, 45.5), "day 40 to 45.5"),
        (cf.Catalog([1], [3], calendar_years=True), (0, 36_524), "year 0 to 100"),
    ],
)
def test_a_period_is_given_on_the_catalogs_own_clock(catalog, days, words):
    assert describe_period(catalog, *days) == words


def test_errors_about_a_dated_catalog_give_dates():
    with pytest.raises(cf.CatalogError, match="from 2016-08-24 12:00 to 2016-08-26 00:00 UTC"):
        cf.fit_etas(DATED, 3)


def test_the_residuals_sentence_names_the_longest_stretch():
    catalog = cf.example("quiescence").observed
    found = cf.residuals(cf.fit_etas(catalog, 3.0, end=130))
    stretches = [("activation", 10, 60), ("quiescence", 131, 131.17), ("quiescence", 140, 156)]
    found = replace(found, departures=tuple(Departure(*each) for each in stretches))
    assert "for 16 days, from 2000-05-20 00:00 to" in describe_residuals(found, catalog)
