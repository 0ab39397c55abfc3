"""Simulated ETAS catalogs."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Seed
from ...catalog import Catalog, Time
from ...errors import Advice, CatalogError, check_count, check_number, check_seed
from ...magnitudes import snap
from ..gutenberg_richter import GutenbergRichter
from .branching import Branching, Generation
from .parameters import EtasParameters


def simulate_etas(
    parameters: EtasParameters,
    mc: float,
    end: Time,
    *,
    b_value: float = 1.0,
    mainshocks: Iterable[Sequence[float]] = (),
    max_magnitude: float | None = None,
    magnitude_step: float = 0.0,
    centre: tuple[float, float] | None = None,
    origin: str | date | None = None,
    max_events: int = 2_000_000,
    seed: Seed = None,
) -> Catalog:
    """Simulate a complete catalog from day 0 to ``end``, one generation after another.

    An event of magnitude m has a Poisson number of direct aftershocks, at the rate
    K·exp(α(m − mc))·(t + c)^−p. Magnitudes follow the Gutenberg–Richter law.

    Parameters
    ----------
    parameters
        The true model.
    mc, max_magnitude
        The lowest and highest random magnitudes. Mainshocks may be larger.
    end
        The last day, or a date where ``origin`` is given.
    b_value, magnitude_step
        The slope of the magnitudes and their grid, 0 for none.
    mainshocks
        Events to impose, each (day, magnitude) or (day, magnitude, longitude, latitude).
    centre
        The (longitude, latitude) of the area. Events get epicentres and depths where this or a
        mainshock's epicentre is given.
    origin
        The date of day 0.
    max_events
        A simulation that would pass this size raises `CatalogError`.
    seed
        One seed gives one catalog.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> model = cf.EtasParameters(mu=0.1, k=0.0059, alpha=2.29, c=0.05, p=1.08)
    >>> catalog = cf.simulate_etas(model, 2.5, 100, mainshocks=[(50, 7)], max_magnitude=6, seed=1)
    >>> float(catalog.time[catalog.magnitude.argmax()])
    50.0
    """
    if not isinstance(parameters, EtasParameters):
        raise CatalogError("parameters must be EtasParameters(mu, k, alpha, c, p).")
    rng = check_seed(seed)
    last_day = check_number("end", Catalog([], [], origin=origin).to_days(end), above=0)
    magnitudes = GutenbergRichter(mc, b_value, max_magnitude, magnitude_step)
    imposed = _mainshock_table(mainshocks, mc, last_day)
    imposed[:, 1] = snap(imposed[:, 1], magnitude_step)
    branching = Branching(parameters, magnitudes, last_day)
    generations = _grow(branching, imposed, rng, check_count("max_events", max_events))

    epicentres = imposed[:, 2:]
    centre = _checked_centre(centre, epicentres)
    places = {} if centre is None else locate(generations, epicentres, centre, rng)
    return Catalog(
        np.concatenate([generation.time for generation in generations]),
        np.concatenate([generation.magnitude for generation in generations]),
        longitude=places.get("longitude"),
        latitude=places.get("latitude"),
        depth=places.get("depth"),
        origin=origin,
        start=0.0,
        end=last_day,
        magnitude_step=magnitude_step,
        name="Simulated ETAS catalog",
    )


def _grow(
    branching: Branching, imposed: Floats, rng: np.random.Generator, limit: int
) -> list[Generation]:
    generations = [branching.founders(imposed, rng, limit + 1)]
    size = len(generations[0].time)
    while len(generations[-1].time) and size <= limit:
        generations.append(branching.children(generations[-1], rng, limit + 1 - size))
        size += len(generations[-1].time)
    if size > limit:
        finding = f"The simulation passed its limit of {limit:,} events, so it may be exploding."
        raise CatalogError(
            Advice(
                finding,
                "Lower k, alpha, the mainshocks or max_magnitude, or raise mc or max_events.",
                on_screen=f"{finding} Lower K, α or the mainshocks.",
            )
        )
    return generations


def _mainshock_table(mainshocks: Iterable[Sequence[float]], mc: float, end: float) -> Floats:
    """Rows of day, magnitude, longitude and latitude, the last two NaN where not given."""
    rows = []
    for shock in mainshocks:
        if np.shape(shock) not in ((2,), (4,)):
            raise CatalogError(
                "mainshocks is a list of (day, magnitude) or (day, magnitude, longitude, "
                f"latitude), but one is {shock!r}."
            )
        day, magnitude, *place = (check_number("A mainshock's value", value) for value in shock)
        if not 0 <= day <= end or magnitude < mc:
            raise CatalogError(
                f"The M{magnitude:g} mainshock on day {day:g} must lie between day 0 and "
                f"{end:g}, and be no smaller than mc = {mc:g}."
            )
        rows.append([day, magnitude, *(place or [np.nan, np.nan])])
    return np.array(rows, dtype=float).reshape(-1, 4)


def _checked_centre(
    centre: tuple[float, float] | None, epicentres: Floats
) -> tuple[float, float] | None:
    known = epicentres[~np.isnan(epicentres[:, 0])]
    if centre is None and len(known) == 0:
        return None
    place = known[0] if centre is None else centre
    if np.shape(place) != (2,):
        raise CatalogError(f"centre is (longitude, latitude), not {centre!r}.")
    latitude = check_number("The centre's latitude", place[1], above=-90, below=90)
    return check_number("The centre's longitude", place[0]), latitude


# Places are for maps and exercises, and have no effect on times or magnitudes.
_KM_PER_DEGREE = 111.195
_STRIKE = np.radians(-30.0)
#: Across the fault, events spread this share as far as along it.
_FLATTENING = 0.3
_BACKGROUND_SPREAD_KM = 45.0
_LOCATION_ERROR_KM = 1.0
_MAINSHOCK_SPREAD_KM = 5.0
_DEPTH_KM, _DEPTH_SPREAD_KM, _DEEPEST_KM = 9.0, 2.5, 20.0


def locate(
    generations: list[Generation],
    epicentres: Floats,
    centre: tuple[float, float],
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """Longitude, latitude and depth of all events, in the order of the generations.

    The first generation begins with the mainshocks, whose ``epicentres`` are NaN where not given.
    """
    degrees_per_km = np.array([1 / np.cos(np.radians(centre[1])), 1]) / _KM_PER_DEGREE
    spread = np.full(len(generations[0].time), _BACKGROUND_SPREAD_KM)
    spread[: len(epicentres)] = _MAINSHOCK_SPREAD_KM
    first = centre + _along_fault(spread, rng) * degrees_per_km
    imposed = first[: len(epicentres)]
    np.copyto(imposed, epicentres, where=~np.isnan(epicentres))

    places, depths = [first], [rng.normal(_DEPTH_KM, _DEPTH_SPREAD_KM, len(first))]
    for parents, children in pairwise(generations):
        spread = np.hypot(_rupture_km(parents.magnitude[children.parent]) / 3, _LOCATION_ERROR_KM)
        places.append(places[-1][children.parent] + _along_fault(spread, rng) * degrees_per_km)
        depths.append(rng.normal(depths[-1][children.parent], np.minimum(spread, _DEPTH_SPREAD_KM)))

    longitude, latitude = np.concatenate(places).T
    folded_depth = _DEEPEST_KM - np.abs(np.concatenate(depths) % (2 * _DEEPEST_KM) - _DEEPEST_KM)
    return {
        "longitude": np.round((longitude + 180) % 360 - 180, 4),
        "latitude": np.round(np.clip(latitude, -90, 90), 4),
        "depth": np.round(folded_depth, 2),
    }


def _rupture_km(magnitude: Floats) -> Floats:
    """Length grows tenfold in two magnitude units, and is about 50 km at M7."""
    return 50 * 10 ** ((magnitude - 7) / 2)


def _along_fault(spread: Floats, rng: np.random.Generator) -> Floats:
    """Random steps east and north, in km."""
    along, across = rng.standard_normal((2, len(spread))) * spread
    step = (_FLATTENING * across + 1j * along) * np.exp(-1j * _STRIKE)
    return np.column_stack([step.real, step.imag])
