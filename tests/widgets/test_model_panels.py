"""The controls of the Hawkes panel, and of the ETAS views of censoring, priors and residuals."""

import ipywidgets as w
import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.widgets.panels.etas.censoring import CensoringView
from catalogfill_widgets.widgets.panels.etas.posterior import PosteriorView
from catalogfill_widgets.widgets.panels.etas.residuals import ResidualsView
from tests.widgets.helpers import live_widgets, settle, take_advice, within


def text(panel):
    return " ".join(html.value for html in within(panel, w.HTML) if "<style>" not in html.value)


def drawn(plot, name):
    mark = plot._marks[name]
    return plot.x_axis.from_unit(mark.x), plot.y_axis.from_unit(mark.y)


def test_the_apparent_rate_is_the_true_one_thinned_by_the_boundary():
    study = cf.Study(mc=3.0)
    view = CensoringView(study)
    assert settle(study) == set()
    assert "CensoringView" in repr(view)
    _, share = drawn(view.share, "share")
    assert np.nanmin(share) < 0.3
    assert np.nanmax(share) == pytest.approx(1)
    assert drawn(view.rates, "true")[1].max() > 2 * drawn(view.rates, "apparent")[1].max()
    view.form.value = "the paper's form"
    settle(study)
    assert study.etas_fit("censored").missed_triggers is False
    assert f"it is {study.etas_fit('censored').alpha:.2f}" in text(view)
    view.close()


def test_typed_priors_and_held_values_reach_the_study_and_follow_an_undo():
    study = cf.Study(mc=3.0)
    view = PosteriorView(study)
    view.job.subscription.stop()
    boxes = view.priors.boxes
    boxes["alpha"].value, boxes["c"].value, boxes["p"].value = "1.8 to 2.4", "1e-2", "1-1.3"
    assert study.etas_priors == {"alpha": (1.8, 2.4), "p": (1, 1.3)}
    assert study.etas_fixed == {"c": 0.01}
    settle(study)
    boxes["k"].value = "large"
    assert "K cannot be “large”" in text(view)
    study.undo()
    settle(study)
    assert [box.value for box in boxes.values()] == ["", "", "1.8 to 2.4", "0.01", ""]
    boxes["alpha"].value = ""
    assert study.etas_priors == "weak"
    view.close()


def test_residuals_show_every_magnitude_and_the_papers_band():
    study = cf.Study(mc=3.0)
    view = ResidualsView(study)
    view.level.value = "99%"
    assert settle(study) == set()
    assert "99% simultaneous band" in text(view)
    assert len(view.magnitudes.dots[0].x) == study.etas_fit("censored").count
    view.close()


def test_every_hawkes_page_draws_and_the_tab_answers():
    before = live_widgets()
    study = cf.Study(cf.example("hawkes-mark-dependent"), hawkes_mc=5.5, hawkes_lag_terms=10)
    panel = cf.HawkesPanel(study)
    settle(study)
    assert "Press Start" in text(panel.finding)
    for kernel in study.hawkes_kernels:
        study.hawkes_sampler(kernel).sweeps = 200
    panel.job.button.click()
    for page in panel.tabs.titles:
        panel.tabs.show(page)
        assert settle(study) == set()
    assert "need" in text(panel.finding)
    assert "Press Start" not in text(panel.finding)
    assert "misclassified" in text(panel.plots.table)

    panel.job.subscription.stop()
    panel.prior_controls.name.value = "c₀, evenness of the weights"
    settle(study)
    panel.prior_controls.mean.box.value = 50
    assert study.hawkes_sampler("nonparametric").priors["c0"] == 50
    study.hawkes_max_magnitude = 7
    settle(study)
    take_advice(panel, "Back to automatic")
    assert study.given("hawkes_max_magnitude") is None
    settle(study)
    panel.close()
    assert live_widgets() == before


def test_pages_that_were_never_shown_are_closed_too():
    before = live_widgets()
    panel = cf.HawkesPanel(cf.example("hawkes-mixture"))
    settle(panel.study)
    panel.close()
    assert live_widgets() == before
