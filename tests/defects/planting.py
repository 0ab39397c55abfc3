"""Ways to spoil a catalog, each a function of the catalog and a generator."""

from functools import partial

import numpy as np

SECOND = 1 / 86_400


def changed(catalog, **columns):
    return catalog.replace(**columns, start=None, end=None)


def second_agency(catalog, rng, seconds=1.0, km=2.0, magnitude=0.15, hours=0.0):
    """The same events as another network would report them."""
    size = len(catalog)
    east, north = rng.normal(0, km / 111 / np.sqrt(2), (2, size))
    return changed(
        catalog,
        time=catalog.time + rng.normal(0, seconds * SECOND, size) + hours / 24,
        magnitude=(catalog.magnitude + rng.normal(0, magnitude, size)).round(1),
        longitude=catalog.longitude + east,
        latitude=catalog.latitude + north,
    )


def joined(first, second):
    """End to end, as with a text editor."""
    names = ("time", "magnitude", "longitude", "latitude", "depth", "added")
    columns = {
        name: np.r_[getattr(first, name), getattr(second, name)]
        for name in names
        if getattr(first, name) is not None
    }
    return changed(first, **columns, extra={})


def two_agencies(catalog, rng, share=1.0, **differences):
    part = catalog.subset(np.sort(rng.permutation(len(catalog))[: round(share * len(catalog))]))
    return joined(catalog, second_agency(part, rng, **differences))


def overlap(catalog, rng):
    return joined(catalog, catalog.subset(np.arange(len(catalog) // 3, len(catalog) // 2)))


def mainshock_twice(catalog, rng):
    shock = catalog.subset([catalog.magnitude.argmax()])
    return joined(catalog, second_agency(shock, rng, seconds=0.8))


def outage(catalog, rng, days=(0.5, 23 / 24)):
    since = catalog.time - catalog.time[catalog.magnitude.argmax()]
    return catalog.subset((since <= days[0]) | (since >= days[1]))


def one_magnitude(catalog, rng, value):
    magnitude = catalog.magnitude.copy()
    small = np.flatnonzero(magnitude <= np.median(magnitude))
    magnitude[rng.choice(small)] = value(catalog) if callable(value) else value
    return catalog.replace(magnitude=magnitude)


def rounded_times(catalog, rng, days=1.0):
    return changed(catalog, time=np.floor(catalog.time / days) * days)


def on_grid(catalog, rng, degrees):
    east, north = (np.round(x / degrees) * degrees for x in (catalog.longitude, catalog.latitude))
    return catalog.replace(longitude=east, latitude=north)


def two_scales(catalog, rng, is_labelled=True, shift=0.3):
    is_large = catalog.magnitude > np.quantile(catalog.magnitude, 0.8)
    labels = {"magnitude_type": np.where(is_large, "Mw", "ML")} if is_labelled else {}
    return catalog.replace(magnitude=catalog.magnitude + shift * is_large, extra=labels)


def with_added(catalog, rng):
    return catalog.with_added(rng.choice(catalog.time, 50) + SECOND, catalog.magnitude[:50])


def wrong_year(catalog, rng):
    time = catalog.time.copy()
    time[rng.integers(len(time))] -= 36_525
    return changed(catalog, time=time)


def wrong_sign(catalog, rng):
    longitude = catalog.longitude.copy()
    latitude = catalog.latitude.copy()
    row = rng.integers(len(catalog))
    longitude[row], latitude[row] = -longitude[row], -latitude[row]
    return catalog.replace(longitude=longitude, latitude=latitude)


def without_mainshock(catalog, rng):
    return catalog.subset(np.arange(len(catalog)) != catalog.magnitude.argmax())


#: The kind of defect that each should be named as.
PLANTED = {
    "two agencies, 1 s and 2 km apart": ("duplicates", two_agencies),
    "a tenth of the events by two agencies": ("duplicates", partial(two_agencies, share=0.1)),
    "two agencies, 4 s and 20 km apart": ("duplicates", partial(two_agencies, seconds=4, km=20)),
    "two time zones": ("duplicates", partial(two_agencies, hours=9)),
    "overlapping downloads": ("duplicates", overlap),
    "the mainshock twice": ("duplicates", mainshock_twice),
    "an outage from hour 12 to 23": ("outage", outage),
    "an outage from day 3 to 6": ("outage", partial(outage, days=(3, 6))),
    "a magnitude of 9.9": ("impossible_magnitude", partial(one_magnitude, value=9.9)),
    "25 for 2.5": ("impossible_magnitude", partial(one_magnitude, value=25)),
    "a small event typed as the largest": (
        "suspect_magnitude",
        partial(one_magnitude, value=lambda catalog: min(catalog.magnitude.max() + 0.7, 9.5)),
    ),
    "a magnitude of −9": ("placeholder_magnitudes", partial(one_magnitude, value=-9)),
    "dates alone": ("coarse_times", rounded_times),
    "whole hours": ("coarse_times", partial(rounded_times, days=1 / 24)),
    "a grid of 0.1°": ("gridded_epicentres", partial(on_grid, degrees=0.1)),
    "a grid of 0.5°": ("gridded_epicentres", partial(on_grid, degrees=0.5)),
    "ML and Mw, labelled": ("mixed_magnitudes", two_scales),
    "two scales 0.3 apart, unlabelled": (
        "mixed_magnitudes",
        partial(two_scales, is_labelled=False),
    ),
    "added events": ("added_events", with_added),
    "a wrong century": ("stray_time", wrong_year),
    "an epicentre of the wrong sign": ("stray_epicentre", wrong_sign),
    "no mainshock": ("missing_mainshock", without_mainshock),
}
