"""Each result covers the events that it should, and no others."""

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.study.space import space_code
from tests.models.spatial.direct import NOTCHED, region

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def test_every_declustering_judges_the_events_of_the_fitted_area_and_interval():
    study = cf.Study(region(), mc=3.0, space_area=NOTCHED, start=201, space_gap="ignored")
    rows = study.declustering.rows
    assert len(rows) == len(region().select(polygon=NOTCHED, start=201))
    for study.decluster_method in ("nearest_neighbour", "gardner_knopoff"):
        assert np.array_equal(study.declustering.rows, rows)
    # The M6.5 of day 200 lies before the interval, and still has its aftershocks.
    whole = cf.decluster(region(), 3.0, method="gardner_knopoff")
    assert np.array_equal(study.declustering.is_background, whole.is_background[rows])
    names = {"cf": cf, "catalog": region()}
    exec("\n".join(space_code(study.snapshot())), names)
    assert np.array_equal(names["declustering"].rows, rows)
