import numpy as np
import pytest
from scipy.integrate import quad

import catalogfill_widgets as cf
from catalogfill_widgets.examples.hawkes import HAWKES_EXAMPLES


@pytest.mark.parametrize("name", HAWKES_EXAMPLES)
def test_counts_are_those_of_the_branching_process(name):
    truth = HAWKES_EXAMPLES[name]
    catalogs = [truth.simulate(seed) for seed in range(40)]
    background = np.mean([catalog.extra["background"].sum() for catalog in catalogs])
    total = np.mean([len(catalog) for catalog in catalogs])
    assert background == pytest.approx(truth.mu * 5000, rel=0.07)
    assert 1 - background / total == pytest.approx(truth.rho, abs=0.025)


def test_the_mixture_has_the_papers_density():
    truth = HAWKES_EXAMPLES["hawkes-mixture"]

    def density(x):
        return 0.6 * 17 / (1 + x) ** 18 + 0.4 * 10 * 8**10 / (8 + x) ** 11

    assert truth.offspring_density(7, [0.3])[0] == pytest.approx(density(0.3))
    assert truth.tail_probability(7, [0.3])[0] == pytest.approx(quad(density, 0.3, np.inf)[0])


@pytest.mark.parametrize("name", HAWKES_EXAMPLES)
def test_examples_come_with_their_truth(name):
    example = cf.example(name, seed=3)
    assert np.array_equal(example.observed.time, example.hawkes.simulate(3).time)
    assert example.observed.magnitude.min() >= example.mc == 4
