import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.models.positive_count import positive_curve
from catalogfill_widgets.replenish.hiding import follows_larger
from tests.analysis.assessment.gaps import BLIND_TIME, GAPS, MC, complete

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@settings(max_examples=30)
@given(st.integers(0, 999), st.sampled_from([0.01, 0.1, 1.0]))
def test_no_event_lost_to_a_blind_time_lies_above_the_positive_curve(seed, blind_time):
    rng = np.random.default_rng(seed)
    truth = cf.Catalog(rng.uniform(0, 10, 200), 2 + rng.exponential(0.43, 200))
    is_lost = follows_larger(truth.time, truth.magnitude, blind_time)
    curve = positive_curve(truth.subset(~is_lost), 2, cf.StepCurve([], [], floor=2))
    assert (truth.magnitude[is_lost] < curve(truth.time[is_lost])).all()


@pytest.mark.parametrize("gap", GAPS)
def test_the_fill_restores_the_number_and_the_magnitudes_of_a_simulation(gap):
    shares, shifts = [], []
    for seed in range(7):
        truth = complete(2.3, seed)
        recorded = GAPS[gap](truth)
        filled = cf.bepit(recorded, MC, locations=None, seed=seed).catalog
        shares.append(filled.added.sum() / (len(truth) - len(recorded)))
        shifts.append(filled.magnitude.mean() - truth.magnitude.mean())
    assert 0.85 < np.median(shares) < 1.18
    assert np.median(shifts) == pytest.approx(0, abs=0.02)


def test_a_blind_time_too_slight_for_the_magnitudes_is_found_from_the_times():
    curves = [cf.find_completeness(GAPS["a blind time"](complete(1.5, s)), MC) for s in range(5)]
    blind = [curve.blind_time for curve in curves if hasattr(curve, "blind_time")]
    assert len(blind) >= 3
    assert np.median(blind) == pytest.approx(BLIND_TIME, rel=0.5)


def test_the_rate_is_used_only_on_the_events_that_it_was_fitted_to():
    recorded = GAPS["G and H"](complete(2.3, 0))
    curve = pickle.loads(pickle.dumps(cf.find_completeness(recorded, MC)))
    assert len(cf.bepit(recorded, MC, curve, seed=0).iterations) == 1
    for catalog, mc in ((recorded, MC + 0.5), (recorded.select(end=900), MC)):
        ours, papers = (
            cf.bepit(catalog, mc, c, seed=0) for c in (curve, curve.annotated(rate=None))
        )
        assert ours.added_count == papers.added_count


def test_the_default_fill_invents_no_large_event_and_another_says_so():
    shock = [(10, 7.0)]
    model = cf.EtasParameters(mu=1, k=0.003, alpha=2.5, c=0.001, p=1.1)
    truth = cf.simulate_etas(model, 3, 40, mainshocks=shock, max_magnitude=5.4, seed=0)
    curve = cf.Helmstetter(shock, 2.5, 0.75)
    recorded = cf.thin(truth, curve).observed
    default = cf.bepit(recorded, 3, seed=0)
    assert default.added_count > 300 and not default.notes
    assert default.catalog.magnitude[default.catalog.added].max() < 5.5
    results = [cf.bepit(recorded, 3, curve, b_value=1, seed=seed) for seed in range(12)]
    is_large = [result.catalog.magnitude[result.catalog.added].max() >= 5.5 for result in results]
    assert any(is_large) and is_large == ["would hardly have missed" in repr(r) for r in results]
