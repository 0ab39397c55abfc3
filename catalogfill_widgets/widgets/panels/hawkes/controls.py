"""The controls of the Hawkes panel's rarer options and priors."""

import ipywidgets as w

from ....plots.axes import round_step
from ....study.snapshot import Snapshot
from ... import elements as el
from ...inputs import Choice, Slider, button
from ...panel import Limits, Panel

_EXPONENTS = {"the paper's form": 1.0, "free to level off": "estimated"}
_MEANINGS = {
    "mu": "μ, background rate",
    "phi": "φ, background's time scale",
    "e0": "e₀, background's smoothness",
    "b_g0": "b_G0, days between background events",
    "theta": "θ, time scale of the lags",
    "c0": "c₀, evenness of the weights",
    "b1": "b₁, slowness of the decay",
    "b2": "b₂, size of the weights",
    "d": "d, steepness of productivity",
    "e": "e, bend of productivity",
    "a_beta": "a, of the magnitudes",
    "b_beta": "b, of the magnitudes",
    "a_beta2": "a, of the second magnitudes",
    "b_beta2": "b, of the second magnitudes",
    "a_alpha": "a, least productivity",
    "eta": "η, growth of productivity",
    "psi": "ψ, b-value times ln 10",
    "p": "p, exponent of the decay",
    "c": "c, delay of the decay",
    "alpha0": "α₀, variety of lags",
    "a_z": "a, tail of the lags",
    "b_z": "b, scale of the lags",
}


def model_options(panel: Panel) -> list[w.Widget]:
    """What waits under "More", beside the background."""

    def above_largest(snapshot: Snapshot) -> Limits:
        largest = round(float(snapshot.hawkes_source.magnitude.max()), 1)
        return largest + 0.1, largest + 3, 0.1

    def show_exponent(snapshot: Snapshot) -> None:
        given = snapshot.given("hawkes_exponent")
        other = {} if given in _EXPONENTS.values() else {f"e = {given:g}": given}
        exponent.show(given, _EXPONENTS | other)

    exponent = Choice(
        "Productivity",
        "Whether the nonparametric productivity may level off: the paper's exponent e",
        _EXPONENTS,
        lambda value: panel.attempt(panel.study.update, hawkes_exponent=value),
    )
    panel.watch(show_exponent, lane="choices")
    return [
        panel.choice(
            "hawkes_edge_correction",
            "Edge correction",
            "Whether the fit allows for offspring that come after the training period",
            {"on": True, "off": False},
        ),
        exponent,
        panel.choice(
            "hawkes_marks",
            "Magnitudes",
            "The nonparametric model's density of magnitudes",
            {"one beta density": "beta", "a mixture of two": "beta-mixture"},
        ),
        panel.slider(
            "hawkes_max_magnitude",
            "Largest possible",
            "The largest magnitude that can occur. Left automatic, ETAS and the semiparametric "
            "model have none",
            above_largest,
        ),
    ]


class PriorControls(el.VBox):
    """A set of priors, and the mean of any one of them."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.set = panel.choice(
            "hawkes_priors",
            "Priors",
            "The paper's priors hold the productivity of large events too low",
            {"weak": "weak", "the paper's rules": "paper", "the paper's, for Japan": "japan"},
        )
        self.name = Choice(
            "Prior of", "The parameter whose prior mean is shown", {"μ": "mu"}, self._choose
        )
        self.mean = Slider("Mean", "The mean of its prior", (0, 1, 1), self._apply, self._reset)
        clear = button(
            "Reset all means",
            "Take every mean from the set of priors again",
            lambda: panel.change(hawkes_prior_means=None),
        )
        super().__init__([self.set, self.name, self.mean, clear])
        self._following = panel.watch(self._follow, lane="sliders")

    def _choose(self, name: str) -> None:
        self._following.refresh()

    def _apply(self, mean: float | None) -> None:
        means = {**(self._panel.study.given("hawkes_prior_means") or {}), self.name.chosen: mean}
        kept = {name: value for name, value in means.items() if value is not None}
        self._panel.change(hawkes_prior_means=kept or None)
        self._following.refresh()

    def _reset(self) -> None:
        self._apply(None)

    def _follow(self, snapshot: Snapshot) -> None:
        samplers = [snapshot.hawkes_sampler(kernel) for kernel in snapshot.hawkes_kernels]
        means = {name: mean for sampler in samplers for name, mean in sampler.priors.items()}
        name = self.name.chosen if self.name.chosen in means else next(iter(means))
        self.name.show(name, {_MEANINGS[each]: each for each in means})
        is_automatic = name not in (snapshot.given("hawkes_prior_means") or {})
        # The range would otherwise run away from a drag.
        if is_automatic or not self.mean.limits[0] <= means[name] <= self.mean.limits[1]:
            step = round_step(means[name] / 50)
            self.mean.limits = step, 200 * step, step
        self.mean.show(means[name], is_automatic=is_automatic)
