from dataclasses import replace

import numpy as np
import pytest
from obspy import UTCDateTime

import catalogfill_widgets as cf
from catalogfill_widgets.examples import real as real_examples
from catalogfill_widgets.io import download, fetch
from catalogfill_widgets.io.providers import PROVIDERS, boxes, find_provider, query_url, time_span
from tests.io.fdsn_server import EVENTS, serving
from tests.io.layouts import LAYOUTS, assert_the_two_events

HEADER = b"#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude\n"


@pytest.fixture
def service(monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetch, "FIRST_WAIT_SECONDS", 0.001)
    monkeypatch.setattr(download, "user_cache_path", lambda name: tmp_path)
    with serving() as running:
        yield running


def get(service, **options):
    return cf.download_catalog(service.url, "2020-01-01", "2020-02-02", **options)


def assert_holds(catalog, events=EVENTS):
    assert catalog.extra["event_id"].tolist() == events.extra["event_id"].tolist()
    assert list(catalog.to_dates(catalog.time)) == list(events.to_dates(events.time))
    np.testing.assert_array_equal(catalog.magnitude, events.magnitude)
    np.testing.assert_array_equal(catalog.depth, events.depth)


def test_the_dialect_of_scedc_is_understood(service):
    service.script = [(200, LAYOUTS["scedc fdsn text"].encode())]
    catalog = cf.download_catalog(service.url, "2020-03-01", "2020-04-01")
    assert_the_two_events(catalog)
    assert catalog.extra["event_type"].tolist() == ["earthquake", "quarry blast"]


def test_the_query_uses_the_names_of_the_specification(service):
    catalog = get(service, min_magnitude=2, longitude=(-90, 90), latitude=(0, 50), max_depth=20)
    assert service.requests == [
        {
            "starttime": "2020-01-01T00:00:00",
            "endtime": "2020-02-02T00:00:00",
            "minmagnitude": "1.94",
            "maxdepth": "20.06",
            "minlatitude": "0.0",
            "maxlatitude": "50.0",
            "minlongitude": "-90.0",
            "maxlongitude": "90.0",
            "format": "text",
            "limit": "10000",
        }
    ]
    inside = EVENTS.select(min_magnitude=2, longitude=(-90, 90), latitude=(0, 50))
    assert_holds(catalog, inside.subset(inside.depth <= 20))
    assert catalog.end - catalog.start == 32


@pytest.mark.parametrize(
    "refusal", [(413, b""), (400, b"256 matching events exceeds search limit of 100."), None]
)
def test_a_request_over_the_limit_is_split_without_loss_or_repeats(service, refusal):
    service.most, service.refusal = 100, refusal
    steps = []
    assert_holds(get(service, progress=lambda done, total: steps.append(done / total)))
    assert steps == sorted(steps)
    assert set(steps) == {0, 0.25, 0.5, 0.75, 1}


def test_a_reply_that_fills_our_own_limit_is_split(service, monkeypatch):
    monkeypatch.setattr(download, "PIECE_EVENTS", 70)
    assert_holds(get(service))


def sequence(count):
    """A quiet fortnight, and then aftershocks, with magnitudes that are not rounded."""
    rng = np.random.default_rng(0)
    return cf.Catalog(
        np.sort(14 + 18 * rng.random(count) ** 3).round(5),
        1 + rng.exponential(0.43, count),
        longitude=np.full(count, 173.0),
        latitude=np.full(count, -42.0),
        depth=rng.choice([5.0, 12.0, 33.0], count),
        origin="2020-01-01",
        extra={"event_id": [f"e{number}" for number in range(count)]},
    )


def ids(catalog):
    return sorted(catalog.extra["event_id"])


@pytest.mark.parametrize(
    ("our_limit", "most", "dropped"),
    [(1000, 5000, 3), (1000, 5000, 300), (10_000, 200, 3), (10_000, 777, 0)],
)
def test_a_reply_cut_short_at_any_size_loses_nothing(
    service, monkeypatch, our_limit, most, dropped
):
    monkeypatch.setattr(download, "PIECE_EVENTS", our_limit)
    service.events, service.refusal = sequence(2200), None
    service.most, service.dropped = most, dropped
    assert ids(get(service)) == ids(service.events)


def test_the_bins_at_the_limits_come_whole_from_a_service_that_compares_strictly(service):
    service.events, service.most, service.is_like_geonet = sequence(800), 800, True
    catalog = get(service, min_magnitude=1.2, max_magnitude=2, min_depth=5, max_depth=12)
    listed = service.events.magnitude.round(1)
    wanted = service.events.subset((listed >= 1.2) & (listed <= 2) & (service.events.depth < 33))
    assert ids(catalog) == ids(wanted)


@pytest.mark.parametrize("longitude", [(-180, 100), (-20, 30), (-90, 0), (170, -170), (100, 20)])
def test_a_service_that_counts_longitudes_to_360(service, longitude):
    service.is_like_geonet = True
    assert_holds(get(service, longitude=longitude), EVENTS.select(longitude=longitude))


def test_a_gateway_timeout_splits_the_span_and_is_cached(service):
    service.most, service.refusal = 70, (504, b"Gateway Time-out")
    assert_holds(get(service))
    service.requests.clear()
    assert_holds(get(service))
    assert not service.requests


def test_a_gateway_that_always_times_out_is_not_called_offline(service):
    service.most, service.refusal = -1, (504, b"")
    with pytest.raises(cf.CatalogError, match=r"answered 504.*busy or down"):
        get(service)
    assert len(service.requests) < 20


def test_the_report_says_when_blasts_cannot_be_told_apart(service):
    assert "blasts cannot be told apart" in get(service, cache=False).report[-1]
    places = [b"Quarry blast, 3 km N of Here", b"9 km S of Quarry Hill", b"Mining-related event"]
    rows = [b"a|2020-01-0%d|50|-100|0|ML|2|%s\n" % row for row in enumerate(places, 1)]
    service.script = [(200, HEADER[:-1] + b"|EventLocationName\n" + b"".join(rows))]
    catalog = get(service)
    assert catalog.select(event_types="earthquake").time.tolist() == [1]
    assert "quarry blast (1)" in " ".join(catalog.report)


def test_obspy_times_give_the_span(service):
    span = UTCDateTime(2020, 1, 1), UTCDateTime(2020, 2, 2)
    assert_holds(cf.download_catalog(service.url, *span))


def test_a_box_across_the_date_line(service):
    assert_holds(get(service, longitude=(170, -170)), EVENTS.select(longitude=(170, -170)))
    assert boxes((170, 190), None) == boxes((170, -170), None)


def test_a_service_with_only_the_required_features(service):
    service.unsupported = ("format", "limit")
    assert_holds(get(service))


@pytest.mark.parametrize("empty", [(204, b""), (200, b""), (200, HEADER)])
def test_empty_replies(service, empty):
    service.script = [(413, b""), empty]
    assert_holds(get(service, cache=False), EVENTS.select(start=16))
    service.script = [empty]
    with pytest.raises(cf.CatalogError, match="no events within these limits"):
        get(service)


def test_passing_failures_are_retried(service):
    service.script = [(503, b""), (429, b""), ("cut", HEADER + b"x|2020-01-01|0|0|0|ML|1\n")]
    assert_holds(get(service))
    assert len(service.requests) == 4


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ([(503, b"")] * 4, "answered 503, in 4 attempts"),
        ([(None, b"")] * 4, "within timeout=0.2 s"),
        ([(400, b"Error 400: bad maxdepth")], "status 400: Error 400: bad maxdepth"),
        ([(404, b"")], "no event service"),
        ([(200, b"<html>Please sign in</html>")], "not a catalog"),
        ([(413, b"")] * 30, "Narrow"),
    ],
)
def test_failures_name_their_cause(service, script, cause):
    service.script = list(script)
    with pytest.raises(cf.CatalogError, match=cause):
        get(service, timeout=0.2 if "timeout" in cause else 30)


def test_the_cache_answers_without_the_server(service):
    service.most = 100
    get(service)
    service.requests.clear()
    assert_holds(get(service))
    assert not service.requests
    get(service, cache=False)
    assert service.requests


def test_neither_recent_events_nor_bad_replies_are_cached(service, tmp_path):
    assert_holds(cf.download_catalog(service.url, "2020-01-01"))
    service.script = [(200, b"Down for maintenance")]
    with pytest.raises(cf.CatalogError, match="maintenance"):
        get(service)
    assert not list(tmp_path.iterdir())


def test_the_progress_callback_can_stop_a_download(service):
    def stop(done, total):
        if done:
            raise InterruptedError

    service.most = 100
    with pytest.raises(InterruptedError):
        get(service, progress=stop)
    assert len(service.requests) == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": "2021-01-01"}, "before end"),
        ({"start": 5}, "must be a date"),
        ({"latitude": (50, 40)}, "Swap"),
        ({"longitude": 13}, "pair"),
        ({"min_depth": 30, "max_depth": 10}, "Swap"),
        ({"min_magnitude": "big"}, "min_magnitude"),
    ],
)
def test_bad_limits_are_refused_before_any_request(service, options, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.download_catalog(service.url, **{"start": "2020-01-01", "end": "2020-02-01", **options})
    assert not service.requests


def test_providers_by_name_or_address():
    assert find_provider("ingv") == ("INGV", PROVIDERS["INGV"])
    for path in ("", "/fdsnws/", "/fdsnws/event/1", "/fdsnws/event/1/query"):
        _, provider = find_provider(f"https://example.org{path}")
        assert query_url(provider) == "https://example.org/fdsnws/event/1/query"
    with pytest.raises(cf.CatalogError, match="Choose from USGS"):
        find_provider("nobody")


def test_every_real_sequence_has_a_sound_query():
    for sequence in real_examples.REAL_SEQUENCES.values():
        start, end = time_span(sequence.query["start"], sequence.query["end"])
        assert (end - start).days > 100
        assert len(boxes(sequence.query["longitude"], sequence.query["latitude"])) == 1
        assert sequence.provider in PROVIDERS
        assert sequence.mc >= sequence.query["min_magnitude"]


def test_a_real_sequence_has_its_credit_or_says_that_it_needs_the_network(service, monkeypatch):
    local = replace(
        real_examples.REAL_SEQUENCES["amatrice"],
        provider=service.url,
        query={"start": "2020-01-01", "end": "2020-02-02", "cache": False},
    )
    monkeypatch.setattr(real_examples, "REAL_SEQUENCES", {"local": local})
    catalog = real_examples.download_sequence("local")
    assert_holds(catalog)
    assert local.credit in catalog.report[0]

    def no_network(*arguments, **options):
        raise fetch.requests.ConnectionError

    monkeypatch.setattr(fetch.requests, "get", no_network)
    with pytest.raises(cf.CatalogError, match=r"offline.*simulated examples need no network"):
        real_examples.download_sequence("local")
