"""Space-time ETAS as it is printed: every pair, every Gaussian, and plain quadrature."""

from functools import cache

import numpy as np

import catalogfill_widgets as cf

KM = 6371 * np.pi / 180
TRUTH = cf.SpatialEtasParameters(
    mu=0.5, k=0.014, alpha=1.7, c=0.005, p=1.15, d=1.0, q=1.8, gamma=1.1
)
BOX = [(12, 41), (15, 41), (15, 44), (12, 44)]
#: Not convex, and given clockwise.
NOTCHED = [(12.2, 41.1), (12.1, 43.8), (14.9, 43.9), (13.6, 42.6), (14.8, 41.3)]


@cache
def region(seed=0, days=500):
    """A catalog with an M6.5 on day 200, in the middle of the box."""
    shocks = [(200, 6.5, 13.3, 42.5)]
    return cf.simulate_spatial_etas(
        TRUTH, 3.0, days, BOX, mainshocks=shocks, max_magnitude=5.5, magnitude_step=0.1,
        origin="2020-01-01", seed=seed,
    )  # fmt: skip


@cache
def region_fit():
    return cf.fit_spatial_etas(region(), 3.0, area=NOTCHED, start=50, end=400)


def flat(longitude, latitude, corners):
    """Places in km, with longitude scaled at the polygon's centre of mass."""
    x, y = np.transpose(corners)
    cross = x * np.roll(y, -1) - y * np.roll(x, -1)
    middle = (y + np.roll(y, -1)) @ cross / (3 * cross.sum())
    return KM * (np.cos(np.radians(middle)) * np.asarray(longitude) + 1j * np.asarray(latitude))


def share_inside(centres, polygon, within, nodes=300):
    """Sum the triangles from each centre to each edge. ``within`` is the share within r²."""
    points, weights = np.polynomial.legendre.leggauss(nodes)
    total = 0
    for start, end in zip(polygon, np.roll(polygon, -1), strict=True):
        a, b = (start - centres)[:, None], (end - centres)[:, None]
        turn = np.angle(b / a)
        ray = a / abs(a) * np.exp(1j * turn * (points + 1) / 2)
        distance = (a.conj() * b).imag / (ray.conj() * (b - a)).imag
        total = total + (turn * within(distance**2)) @ weights / (4 * np.pi)
    return abs(total)


class Direct:
    """The model of a catalog, all of whose events reach ``mc``."""

    def __init__(self, catalog, mc, corners):
        self.time, self.excess = catalog.time, catalog.magnitude - mc
        self.place = flat(catalog.longitude, catalog.latitude, corners)
        self.polygon = flat(*np.transpose(corners), corners)
        apart = abs(self.place[:, None] - self.place)
        self.width = np.maximum(np.sort(apart, axis=1)[:, 5], 0.05 * KM)
        self.gaussian_share = self.gaussians_inside(self.polygon)

    def gaussians_inside(self, polygon):
        variance = self.width[:, None] ** 2
        return share_inside(self.place, polygon, lambda r2: -np.expm1(-r2 / (2 * variance)))

    def density(self, chance, places):
        """u, for these chances of being background."""
        z = abs(places[:, None] - self.place) / self.width
        gaussians = np.exp(-(z**2) / 2) / (2 * np.pi * self.width**2)
        return gaussians @ chance / (self.gaussian_share @ chance)

    def in_time(self, model, times):
        lag = times[:, None] - self.time
        decay = np.where(lag > 0, (abs(lag) + model.c) ** -model.p, 0)
        return model.k * np.exp(model.alpha * self.excess) * decay

    def terms(self, model, times, places):
        """What each event, in columns, adds to the rate at each point."""
        s = model.d * np.exp(model.gamma * self.excess)
        r2 = abs(places[:, None] - self.place) ** 2
        return self.in_time(model, times) * (model.q - 1) / (np.pi * s) * (1 + r2 / s) ** -model.q

    def shares(self, model, polygon):
        s = model.d * np.exp(model.gamma * self.excess)[:, None]
        return share_inside(self.place, polygon, lambda r2: 1 - (1 + r2 / s) ** (1 - model.q))

    def triggered_count(self, model, start, end, shares):
        first, last = (np.maximum(day - self.time, 0) + model.c for day in (start, end))
        decay = (last ** (1 - model.p) - first ** (1 - model.p)) / (1 - model.p)
        return model.k * np.exp(model.alpha * self.excess) * decay @ shares

    def declustered(self, model):
        """The chances of being background that reproduce themselves, and λ at each event."""
        triggered = self.terms(model, self.time, self.place).sum(axis=1)
        chance = np.ones(len(self.time))
        for _ in range(40):
            background = model.mu * self.density(chance, self.place)
            chance = background / (background + triggered)
        return chance, background + triggered
