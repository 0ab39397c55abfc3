import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.replenish.gapped import poisson, small_sequence, without
from tests.widgets.helpers import settle

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

CATALOG = cf.example("sequence").observed
NEAR_THE_SHOCK = cf.Region.box(119.9, 122, 2, 3.2)
# Each option, with the settings under which it has an effect.
OPTIONS = {
    "marks": ("gutenberg_richter", {}),
    "knot_spacing": (1, {}),
    "snap_onset": (False, {"region": NEAR_THE_SHOCK}),
    "times": ("uniform", {"method": "restore"}),
    "alignment": ("trailing", {"method": "restore", "gap_rule": "plain"}),
    "gap_rule": ("plain", {"method": "restore"}),
    "locations": ("grid", {}),
    "smoothing": (5.0, {}),
    "map_bin": (0.1, {"locations": "grid"}),
    "neighbours": (10, {}),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_has_an_effect_and_is_undone_saved_and_copied(name, tmp_path):
    value, settings = OPTIONS[name]
    study = cf.Study(cf.example("sequence"), **(settings or {"g": 4.5}))
    usual = study.replenished.to_dataframe()
    study.update(**{name: value})
    changed = study.replenished.to_dataframe()
    assert not changed.equals(usual)

    study.save(tmp_path / "study.catalogfill")
    assert cf.Study(tmp_path / "study.catalogfill").given(name) == value
    names = {}
    exec(study.to_python().partition("print(result)")[0], names)
    assert names["result"].catalog.to_dataframe().equals(changed)
    study.undo()
    assert study.replenished.to_dataframe().equals(usual)


def test_the_ensemble_uses_the_options():
    study = cf.Study(CATALOG, g=4.5, knot_spacing=1)
    expected = cf.ensemble(
        CATALOG, study.mc, study.completeness, model=None, knot_spacing=1, seed=0
    )
    assert study.count_ensemble.draws.equals(expected.draws)


def test_the_quiet_period_gives_mc():
    catalog, _ = without(poisson(8000), cf.Region.box(0, 30, 2, 2.5))
    study = cf.Study(catalog, method="restore", quiet_end=30)
    assert study.mc == 2.5
    assert "quiet_end=30.0" in study.to_python()
    study.quiet_end = 0.1
    with pytest.raises(cf.CatalogError, match="quiet period needs 50"):
        study.replenishment  # noqa: B018


def test_the_cells_reach_the_test_and_the_script():
    study = cf.Study(CATALOG, g=4.5, time_cells=8, magnitude_cells=3)
    assert study.homogeneity_before.counts.shape == study.homogeneity_after.counts.shape == (8, 3)
    assert "cf.homogeneity(result.catalog, mc, cells=(8, 3), seed=0)" in study.to_python()


@pytest.mark.parametrize("method", ["bepit", "restore", "etas"])
@pytest.mark.parametrize("boundary", ["automatic", "helmstetter", "windows"])
def test_the_b_that_is_shown_is_the_b_that_is_used(method, boundary):
    catalog = small_sequence(0.005, 0).observed
    study = cf.Study(catalog, method=method, boundary=boundary, marks="gutenberg_richter")
    assert study.b_value == study.replenishment.b_value == study.etas_fit("censored").b_value


def test_moving_b_always_has_an_effect():
    study = cf.Study(CATALOG, g=4.5, b_value=1.1, marks="data")
    assert study.replenishment.b_value is None
    study.b_value = 1.2
    assert study.replenishment.b_value == 1.2


def test_only_the_options_in_use_are_shown():
    study = cf.Study(small_sequence(0.005, 0).observed)
    panel = cf.ReplenishPanel(study)
    panel.more.toggle()

    def shown():
        settle(study)
        return {name for name, control in panel.options.items() if control.layout.display != "none"}

    assert shown() == {
        "rate",
        "marks",
        "knot_spacing",
        "snap_onset",
        "locations",
        "smoothing",
        "neighbours",
    }
    study.update(method="restore", locations="grid")
    assert shown() >= {"times", "smoothing", "map_bin"}
    assert not shown() & {"marks", "knot_spacing", "neighbours"}
    panel.options["smoothing"].box.value = 3
    assert np.isclose(study.smoothing, 3)
    panel.close()
