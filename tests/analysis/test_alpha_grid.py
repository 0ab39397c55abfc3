import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.analysis.alpha_grid import alpha_grid


@pytest.fixture(scope="module")
def sequence():
    return cf.example("sequence")


def test_alpha_is_right_once_the_curve_covers_the_gap(sequence):
    truth = sequence.completeness
    choices = {"g": [truth.g - 0.5, truth.g, 7.0], "h": [truth.h - 0.15, truth.h]}
    grid = alpha_grid(sequence.observed, 2.0, **choices, shocks=truth.shocks)
    true_curve = cf.fit_etas(
        sequence.observed, 2.0, completeness=cf.Helmstetter(truth.shocks, truth.g, truth.h)
    )
    assert grid.alpha[1, 1] == pytest.approx(true_curve.alpha, abs=1e-3)
    np.testing.assert_allclose(grid.alpha[:2, 1], sequence.parameters.alpha, atol=0.15)
    assert np.all(grid.alpha[2] < sequence.parameters.alpha - 0.3)
    row = grid.to_dataframe().iloc[3]
    assert (row.g, row.h, row.alpha) == (truth.g, truth.h, grid.alpha[1, 1])


def test_a_curve_above_every_event(sequence):
    options = {"h": [0.75], "start": 125}
    with pytest.warns(cf.CatalogWarning, match="1 of the 2 fits failed"):
        grid = alpha_grid(sequence.observed, 3.0, g=[-5, 4.5], **options)
    assert np.isnan(grid.alpha).ravel().tolist() == [True, False]
    with pytest.raises(cf.CatalogError, match="No G and H"):
        alpha_grid(sequence.observed, 3.0, g=[-5], **options)
