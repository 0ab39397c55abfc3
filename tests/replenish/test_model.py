import numpy as np
import pytest
from scipy.stats import ks_2samp

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.replenish.gapped import MC, added, sequence, small_sequence


def test_the_model_adds_what_is_missing_where_it_is_missing():
    shares, distances = [], []
    for seed in range(5):
        example = sequence("M7.3, c = 0.005", seed)
        with muted_warnings():
            new = added(cf.replenish_etas(example.observed, MC, example.completeness, seed=seed))
        assert (new.magnitude < example.completeness(new.time)).all()
        shares.append(len(new) / len(example.missing))
        distances.append(ks_2samp(new.time, example.missing.time).statistic)
    assert np.median(shares) == pytest.approx(1, abs=0.2)
    assert np.median(distances) < 0.12


def test_one_seed_gives_one_result_which_keeps_every_event_and_can_be_drawn():
    example = small_sequence(0.005, 0)
    with muted_warnings():
        first, again = (
            cf.replenish_etas(example.observed, 2, example.completeness, seed=1) for _ in "ab"
        )
    assert first.catalog.to_dataframe().equals(again.catalog.to_dataframe())
    assert np.array_equal(first.catalog.time[~first.catalog.added], example.observed.time)
    assert "ETAS" in cf.plot_overview(first).get_suptitle()


def test_an_ensemble_carries_the_error_of_the_fit():
    example = small_sequence(0.005, 0)
    with muted_warnings():
        counts, refitted = (
            cf.ensemble(example.observed, 2, example.completeness, method="etas", seed=0, **options)
            for options in ({"model": None, "size": 30}, {"size": 8})
        )
    added_counts = counts.draws.added
    assert added_counts.std() > 2 * np.sqrt(added_counts.mean())  # Far wider than Poisson.
    assert refitted.draws.added.median() == pytest.approx(added_counts.median(), rel=0.5)
    assert refitted.draws.alpha.median() == pytest.approx(example.parameters.alpha, abs=0.5)
