import catalogfill_widgets as cf
from catalogfill_widgets.models.hawkes.checks import mixing_warnings
from tests.widgets.helpers import settle


def test_one_press_runs_the_chains_until_they_agree(opened):
    settings = {"hawkes_mc": 5.5, "hawkes_lag_terms": 10, "hawkes_kernel": "etas"}
    study = cf.Study(cf.example("hawkes-mark-dependent"), **settings)
    panel = opened(cf.HawkesPanel, study)
    sampler = study.hawkes_sampler("etas")
    sampler.sweeps = 20
    panel.job.button.click()
    assert settle(study) == set()
    assert sampler.done > 20 and sampler.finished
    assert mixing_warnings(sampler.snapshot()) == []
    assert "Run longer" not in panel.plots.table.html.value
