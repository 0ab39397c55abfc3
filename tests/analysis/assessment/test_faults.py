"""Catalogs and settings on which a grade can go wrong."""

import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.analysis.assessment.gaps import complete

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def says(answer, words):
    return any(words in reason for reason in answer.reasons)


def test_what_a_fading_network_loses_is_inside_the_interval():
    model = cf.EtasParameters(mu=4, k=0.01, alpha=1.8, c=0.005, p=1.12)
    holds = []
    for seed in range(6):
        truth = cf.simulate_etas(
            model, 2.8, 1500, mainshocks=[(700, 7.3)], max_magnitude=6.8, seed=seed
        )
        split = cf.thin(truth, cf.OgataKatsura(3.9, 0.5), seed=seed)
        answer = cf.assess(split.observed)
        holds.append(split.missing.above(answer.mc).sum() <= answer.interval("missing")[1])
    assert sum(holds) >= 5


def test_three_hours_of_a_sequence_are_not_called_sound(shared_data):
    catalog = cf.read_catalog(shared_data / "recent" / "turkiye_2020_2026_afad.csv.gz")
    onset = catalog.time[catalog.magnitude.argmax()]
    early = catalog.select(start=onset - 365, end=onset + 3 / 24, circle=(37.2, 37.5, 250))
    answer = cf.assess(early)
    assert answer.trust != "sound" and says(answer, "while the gap is still open")
    # Its magnitudes bend near M 4, which is no sign that the network fades there.
    assert cf.Study(catalog.select(end=onset + 7, circle=(37.2, 37.5, 250))).mc < 4


def test_the_cutoff_of_emilia_hardly_moves_when_a_few_events_go(shared_data):
    catalog = cf.read_catalog(shared_data / "sequences" / "horus_20120520_m6.1.csv.gz")
    is_large = catalog.above(4)
    rolls = np.random.default_rng(0).random((6, len(catalog)))
    cutoffs = [cf.assess(catalog.subset(is_large | (roll > 0.01))).mc for roll in rolls]
    assert np.ptp(cutoffs) < 0.25


@pytest.mark.parametrize("top", [4.15, 5.0])
def test_a_box_that_holds_wenchuans_gap_is_not_called_too_low(real_catalog, top):
    box = cf.Region.box(6706.602824, 6706.602824 + 54, 2.95, top)
    assert not says(cf.assess(real_catalog("wenchuan2008.txt"), completeness=box), "too low")


def test_a_polygon_left_above_a_lowered_cutoff_is_not_sound():
    study = cf.Study(cf.example("sequence"), mc=3.5)
    study.boundary = "polygon"
    assert study.assessment.trust == "sound"
    study.mc = 2.0
    assert study.assessment.trust == "doubtful" and says(study.assessment, "too small")


def test_a_real_fall_of_b_is_not_filled():
    added = []
    for seed in range(3):
        truth = complete(1.2, seed)
        b_value = np.where(truth.time < 400, 0.6, 1)
        stretched = (2.45 + (truth.magnitude - 2.45) / b_value).round(1).clip(max=7)
        answer = cf.assess(truth.replace(magnitude=stretched), 2.5)
        added.append(answer.replenished().added.sum() / len(truth))
    assert np.median(added) < 0.02


def test_an_answer_for_part_of_the_record_names_it():
    answer = cf.assess(cf.example("sequence").observed, end=100)
    assert "Few or no events" in answer.sentence and "to 2000-04-10" in answer.sentence
