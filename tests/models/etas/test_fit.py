import pickle
from dataclasses import replace

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.models.etas.direct import direct_integral, direct_log_likelihood
from tests.models.etas.settings import MC, RUN_IN, SETTINGS, Setting

#: By the R package SAPP 1.0.9: file, mc, interval, (μ, K, α, c, p) and log L.
SAPP = [
    ("miyagi2003.csv", 2.5, (0.01, 18.68), (1.1803, 0.002015, 2.8196, 0.04903, 1.0517), 1806.3088),
    (
        "restore_complete.zmap",
        2.9,
        (0, 1095),
        (0.46977, 0.00921, 2.3051, 0.09423, 1.3077),
        3142.7894,
    ),
    (
        "restore_complete.zmap",
        2.0,
        (0, 1095),
        (3.3382, 0.008712, 2.2687, 0.10258, 1.3684),
        53042.7294,
    ),
]


@pytest.fixture(scope="module")
def catalog():
    return RUN_IN.complete(seed=0)


@pytest.fixture(scope="module")
def fit(catalog):
    return cf.fit_etas(catalog, MC)


def values(fit):
    return list(fit.parameters.to_dict().values())


@pytest.mark.parametrize(("name", "mc", "interval", "expected", "log_likelihood"), SAPP)
def test_matches_sapp(real_catalog, name, mc, interval, expected, log_likelihood):
    fit = cf.fit_etas(real_catalog(name), mc, start=interval[0], end=interval[1])
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=0.001)
    assert values(fit) == pytest.approx(expected, rel=0.01)
    assert fit.aic == pytest.approx(10 - 2 * log_likelihood, abs=0.002)


def test_kumamoto_is_near_the_papers_table(real_catalog):
    catalog = real_catalog("kumamoto2016_jma_felt.csv")
    fit = cf.fit_etas(catalog, 3.5, start="2016-04-01 00:00+09:00", end="2016-04-22 00:00+09:00")
    assert (fit.mu, fit.alpha, fit.p) == pytest.approx((0.073, 2.02, 1.16), rel=0.03)


def test_the_higher_of_two_maxima_wins_and_the_other_is_named(real_catalog):
    amatrice = real_catalog("amatrice2016.zmap")
    with pytest.warns(cf.CatalogWarning, match="second maximum"):
        fit = cf.fit_etas(amatrice, 1.3)
    assert abs(fit.rival.alpha - fit.alpha) > 1
    trapped = cf.fit_etas(amatrice, 1.3, initial=fit.rival)
    assert trapped.log_likelihood < fit.log_likelihood - 10


@pytest.mark.parametrize(("name", "mc"), [("amatrice2016.zmap", 1.3), ("wenchuan2008.txt", 2.95)])
def test_missed_triggers_do_not_overturn_the_fit_of_a_real_sequence(real_catalog, name, mc):
    catalog = real_catalog(name)
    with muted_warnings():
        curve = cf.find_completeness(catalog, mc)
        fit = cf.fit_etas(catalog, mc, completeness=curve)
        papers = cf.fit_etas(catalog, mc, completeness=curve, missed_triggers=False)
    assert fit.missed_triggers and not papers.missed_triggers
    assert fit.alpha == pytest.approx(papers.alpha, abs=0.5)


def test_both_forms_agree_at_amatrices_mainshock_like_maximum(real_catalog):
    catalog = real_catalog("amatrice2016.zmap")
    with muted_warnings():
        curve = cf.fit_helmstetter(catalog, 1.3)
        papers = cf.fit_etas(catalog, 1.3, completeness=curve, missed_triggers=False)
        near = cf.fit_etas(catalog, 1.3, completeness=curve, missed_triggers=True, initial=papers)
    assert papers.rival.alpha < 1.2 and papers.alpha == pytest.approx(3.2, abs=0.2)
    assert near.alpha == pytest.approx(papers.alpha, abs=0.02)


def test_a_mainshock_goes_on_triggering_when_a_region_covers_it():
    example = cf.example("three_mainshocks")
    truth, mc = example.truth, example.mc
    day = truth.time[truth.magnitude.argmax()]
    box = cf.Region.box(day - 0.001, day + 0.001, mc - 0.1, 9)
    with muted_warnings():
        covered, plain = cf.fit_etas(truth, mc, completeness=box), cf.fit_etas(truth, mc)
    assert covered.alpha == pytest.approx(plain.alpha, abs=0.03)


def test_a_curve_over_a_complete_catalog_adds_no_missed_parents():
    setting = SETTINGS["strong secondary triggering"]
    censoring = {"completeness": setting.curve, "b_value": 1}
    default, papers = (
        cf.fit_etas(setting.complete(0, 0.1), MC, **censoring, missed_triggers=form)
        for form in (None, False)
    )
    assert default.alpha == pytest.approx(papers.alpha, abs=0.02)


def test_an_alpha_that_the_events_leave_open_is_said_to_be_so():
    example = cf.example("sequence")
    with pytest.warns(cf.CatalogWarning, match="do not determine α"):
        cf.fit_etas(example.observed, 2.5, end=122, completeness=example.completeness)


def test_bursts_of_added_events_are_not_passed_off_as_a_swarm(catalog):
    rng = np.random.default_rng(0)
    bursts = np.repeat(rng.uniform(0, 1500, 100), 40) + rng.exponential(0.01, 4000)
    with muted_warnings():
        fit = cf.fit_etas(catalog.with_added(bursts, MC + rng.exponential(0.2, 4000)), MC)
    assert any("Most of these events were added" in text for text in fit.warnings)


@pytest.mark.parametrize("seed", range(5))
def test_a_true_swarm_keeps_its_missed_triggers_and_its_low_alpha(seed):
    swarm = Setting(cf.EtasParameters(mu=10, k=0.026, alpha=1.0, c=0.01, p=1.2), [(50, 7)])
    curve = cf.Helmstetter(swarm.mainshocks, g=3.0, h=0.75)
    fit = cf.fit_etas(
        cf.thin(swarm.complete(seed, days=150), curve).observed, MC, completeness=curve
    )
    assert fit.missed_triggers and fit.alpha == pytest.approx(1, abs=3 * fit.stderr["alpha"])


@pytest.mark.parametrize("step", [0.0, 0.1])
@pytest.mark.parametrize("name", SETTINGS)
def test_censoring_recovers_what_the_plain_fit_misses(name, step):
    setting = SETTINGS[name]
    catalogs = [setting.observed(seed, step) for seed in range(15)]
    fits = [cf.fit_etas(each, MC, completeness=setting.curve) for each in catalogs]
    assert np.median([fit.alpha for fit in fits]) == pytest.approx(setting.model.alpha, abs=0.04)
    assert np.median([fit.p for fit in fits]) == pytest.approx(setting.model.p, abs=0.02)
    assert np.median([fit.b_value for fit in fits]) == pytest.approx(1, abs=0.02)
    with muted_warnings():
        plain = np.median([cf.fit_etas(each, MC).alpha for each in catalogs[:5]])
    assert plain < setting.model.alpha - 0.4
    if name == "one M7.5":
        assert plain == pytest.approx(1.4, abs=0.15)


def test_history_recovers_alpha_when_the_fit_starts_after_the_mainshock():
    catalogs, curve = [RUN_IN.observed(seed) for seed in range(11)], RUN_IN.curve
    with muted_warnings():
        kept = [cf.fit_etas(each, MC, start=501, completeness=curve) for each in catalogs]
        cropped = [cf.fit_etas(each.select(start=501), MC, completeness=curve) for each in catalogs]
    assert np.median([fit.alpha for fit in kept]) == pytest.approx(2.29, abs=0.1)
    assert np.median([fit.alpha for fit in cropped]) < 1.9


def test_covariance_is_the_inverse_curvature_of_the_direct_likelihood(catalog, fit):
    # Along a column of the covariance, one standard error costs a half in log L.
    for name, error in fit.stderr.items():
        shift = 0.1 * fit.covariance[name].to_numpy() / error
        sides = [cf.EtasParameters(*(values(fit) + sign * shift)) for sign in (-1, 1)]
        mean = np.mean([direct_log_likelihood(side, catalog, MC, 0, 1500) for side in sides])
        assert fit.log_likelihood - mean == pytest.approx(0.1**2 / 2, rel=0.03)


def test_expected_count_is_the_integral_and_ends_at_the_count(catalog, fit):
    productivity = np.exp(fit.alpha * (catalog.magnitude - MC))
    halfway = direct_integral(fit.parameters, catalog.time, productivity, 0, 600)
    assert fit.expected_count([1500, 600, -5]) == pytest.approx([len(catalog), halfway, 0])


@pytest.mark.parametrize(
    "names", [["mu"], ["k"], ["alpha", "p"], ["c"], ["mu", "k", "alpha", "c", "p"]]
)
def test_holding_parameters_at_their_estimates_changes_only_errors_and_aic(catalog, fit, names):
    held = cf.fit_etas(catalog, MC, fixed={name: getattr(fit, name) for name in names})
    assert values(held) == pytest.approx(values(fit), rel=2e-3)
    assert [name for name, error in held.stderr.items() if np.isnan(error)] == names
    assert held.aic == pytest.approx(fit.aic - 2 * len(names), abs=1e-3)


def test_a_warm_start_finds_the_same_maximum(catalog, fit):
    far = replace(fit.parameters, alpha=1.5, c=1e-9, mu=0)
    for initial in (fit, far):
        warm = cf.fit_etas(catalog, MC, initial=initial)
        assert warm.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-4)


@pytest.mark.parametrize("c", [1, 30, 1000])
@pytest.mark.parametrize("alpha", [0.1, 2, 8])
def test_a_poor_start_does_not_end_on_a_false_maximum(catalog, fit, alpha, c):
    warm = cf.fit_etas(catalog, MC, initial=cf.EtasParameters(1, 0.01, alpha, c, 1.1))
    assert warm.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-3)


def test_tied_times_do_not_collapse_c(catalog, fit):
    assert cf.fit_etas(catalog.replace(time=catalog.time.round(2)), MC).c > fit.c / 2


def test_a_region_censors_as_its_upper_edge_does():
    catalog = RUN_IN.observed(seed=0)
    box = cf.Region([(500.01, 0), (501, 0), (501, 3.5), (500.01, 3.5)])
    by_region = cf.fit_etas(catalog, MC, completeness=box)
    by_curve = cf.fit_etas(catalog, MC, completeness=cf.StepCurve([500.01, 501], [3.5]))
    assert values(by_region) == pytest.approx(values(by_curve), rel=1e-3)


def test_an_outage_is_not_scored(catalog):
    outage = cf.StepCurve([100, 400], [np.inf])
    fit = cf.fit_etas(
        cf.thin(catalog, outage).observed,
        MC,
        end=490,
        completeness=outage,
        fixed={"k": 0, "alpha": 1, "c": 1, "p": 1},
    )
    assert fit.mu == pytest.approx(fit.count / 190)


def test_marked_aic_prefers_the_censored_model_on_a_censored_catalog():
    setting = SETTINGS["one M7.5"]
    catalog = setting.observed(seed=0)
    with muted_warnings():
        plain = cf.fit_etas(catalog, MC)
    censored = cf.fit_etas(catalog, MC, completeness=setting.curve)
    assert censored.count == plain.count
    assert censored.marked_aic < plain.marked_aic - 1000


def test_the_apparent_rate_is_the_seen_share_of_the_true_one():
    fit = cf.fit_etas(RUN_IN.observed(seed=0), MC, completeness=RUN_IN.curve, b_value=1)
    share = fit.intensity([400, 500.02], apparent=True) / fit.intensity([400, 500.02])
    assert share == pytest.approx([1, 10 ** -(6.7 - 4.5 + 1.5 - MC)])


def test_the_triggering_band_is_that_of_draws_from_the_covariance(fit):
    band = fit.triggering([0.0, 10.0], 6.7)
    draws = np.random.default_rng(0).multivariate_normal(values(fit), fit.covariance / 1e4, 4000)
    rates = [cf.EtasParameters(*row).triggering([0, 10], 6.7, MC) for row in draws]
    spread = 100 * np.log(rates).std(axis=0)
    np.testing.assert_allclose(np.log(band["high"] / band["rate"]), 1.645 * spread, rtol=0.05)


def test_a_background_at_its_bound_is_named_and_has_no_error():
    model = replace(RUN_IN.model, mu=0, p=1.5)
    sequence = cf.simulate_etas(model, MC, 30, mainshocks=[(0, 7)], max_magnitude=5, seed=0)
    with pytest.warns(cf.CatalogWarning, match="μ fell to its bound"):
        fit = cf.fit_etas(sequence, MC, start=0.001, fixed={"p": 1.2})
    assert fit.mu == 0
    assert np.isnan(fit.stderr["mu"]) and fit.stderr["c"] > 0


def test_an_exponential_decay_drives_p_to_its_bound():
    rng = np.random.default_rng(0)
    time = np.r_[0, rng.exponential(1.0, 2000)]
    catalog = cf.Catalog(time, np.r_[7, MC + rng.exponential(0.3, 2000)], start=-10, end=30)
    with muted_warnings():
        fit = cf.fit_etas(catalog, MC)
    assert any("p stopped at its bound" in text for text in fit.warnings)
    assert np.isnan(fit.stderr["p"])


@pytest.mark.parametrize("seed", range(3))
def test_a_poisson_catalog_is_said_to_have_no_clustering(seed):
    catalog = cf.simulate_etas(replace(RUN_IN.model, k=0), MC, 3000, seed=seed)
    with muted_warnings():
        fit = cf.fit_etas(catalog, MC)
    assert any("constant rate" in text for text in fit.warnings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mc": 6}, "Too few events"),
        ({"mc": np.nan}, "mc must be"),
        ({"start": 10, "end": 5}, "start must come before end"),
        ({"fixed": {"q": 1}}, "not known"),
        ({"fixed": {"c": 0}}, "above 0"),
        ({"fixed": {"k": -1}}, "negative"),
        ({"fixed": {"mu": 0}}, "cannot explain"),
        ({"fixed": ["p"]}, "map names"),
        ({"completeness": 3.0}, "curve or a Region"),
        ({"completeness": RUN_IN.curve, "b_value": 0}, "b_value"),
        ({"initial": (1, 2)}, "initial must be"),
    ],
)
def test_bad_input_is_named(catalog, arguments, message):
    with pytest.raises(cf.CatalogError, match=message):
        cf.fit_etas(catalog, **{"mc": MC, **arguments})


def test_a_fit_prints_and_pickles(fit):
    copy = pickle.loads(pickle.dumps(fit))
    assert repr(copy) == repr(fit) and "alpha" in fit._repr_html_()
    low, high = copy.interval("alpha", 0.95)
    assert high - low == pytest.approx(2 * 1.96 * fit.stderr["alpha"], rel=1e-3)
