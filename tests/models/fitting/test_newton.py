import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from catalogfill_widgets.models.fitting.newton import Point, Problem


def valley(upper):
    def evaluate(x):
        return Point(x, -rosen(x), -rosen_der(x), -rosen_hess(x))

    return Problem(evaluate, np.full(2, -5.0), np.array(upper), profiled=0)


def test_climbs_a_curved_ridge_and_knows_its_peak_again():
    peaks = valley([5.0, 5.0]).peaks([np.array([-1.2, 1.0]), np.array([0.0, 3.0])])
    assert len(peaks) == 1 and peaks[0].converged
    assert peaks[0].position == pytest.approx([1, 1], abs=0.01)


def test_stops_on_a_bound():
    peak = valley([0.5, 5.0]).climb(np.array([-1.2, 1.0]))
    assert peak.converged and peak.position == pytest.approx([0.5, 0.25], abs=1e-3)
