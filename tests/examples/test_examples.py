import pickle

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.examples import by_name as examples
from catalogfill_widgets.examples.simulated import simulate_example

MODEL = cf.EtasParameters(mu=0.5, k=0.006, alpha=2.2, c=0.02, p=1.1)


@pytest.mark.parametrize("name", examples.SIMULATED_NAMES)
def test_a_simulation_says_so_and_its_parts_make_up_the_truth(name):
    example = pickle.loads(pickle.dumps(cf.example(name, seed=1)))
    assert "simulated" in example.description.lower() and "imulated" in example.observed.name
    together = np.sort(np.r_[example.observed.time, example.missing.time])
    assert np.array_equal(together, example.truth.time)
    assert example.observed.above(example.mc).all()
    assert np.array_equal(cf.example(name, example.seed).observed.time, example.observed.time)
    assert not np.array_equal(cf.example(name, seed=2).observed.time, example.observed.time)


@pytest.mark.parametrize("name", ["sequence", "three_mainshocks"])
def test_the_gap_is_large_and_lies_under_the_curve(name):
    example = cf.example(name)
    missing, observed = example.missing, example.observed
    assert len(observed) > 2000 and len(missing) > 2000
    assert (missing.magnitude < example.completeness(missing.time)).all()
    assert (observed.magnitude > example.completeness(observed.time) - 1e-6).all()
    assert observed.magnitude_step == 0.1 and observed.origin and observed.depth is not None


def test_a_blurred_curve_lies_two_sigma_above_half_detection():
    example = cf.example("blurred")
    depth_missing, depth_observed = (
        example.completeness(part.time) - part.magnitude
        for part in (example.missing, example.observed)
    )
    missed, seen = ((np.abs(depth - 0.4) < 0.1).sum() for depth in (depth_missing, depth_observed))
    assert missed / (missed + seen) == pytest.approx(0.5, abs=0.07)


def test_the_bepit_example_loses_what_its_equation_says():
    lost = [len(cf.example("bepit_paper", seed).missing) for seed in range(100)]
    assert np.mean(lost) == pytest.approx(132, abs=4)


def test_the_eruptions_are_as_few_as_hakones():
    records = [cf.example("eruptions", seed).observed for seed in range(50)]
    assert np.mean([len(record) for record in records]) == pytest.approx(46, abs=3)
    assert records[0].calendar_years


def test_a_custom_example_may_have_no_mainshock():
    example = simulate_example(MODEL, 2.5, 100, seed=0)
    assert example.truth.magnitude.max() <= example.max_magnitude == 4.5


def test_a_real_sequence_is_downloaded_and_has_no_truth(monkeypatch):
    monkeypatch.setattr(examples, "download_sequence", lambda name: cf.Catalog([0], [7], name=name))
    example = cf.example("ridgecrest")
    assert example.observed.name == "ridgecrest" and example.truth is None
    assert "Data:" in example.description


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(cf.CatalogError, match=r"'sequence'.*'eruptions'.*'hawkes-mixture'"):
        cf.example("nowhere")
