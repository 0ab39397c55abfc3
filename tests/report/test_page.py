import hashlib
import html
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.cli import main
from catalogfill_widgets.report.changes import _same_events, changes_since
from catalogfill_widgets.report.methods import methods_of
from catalogfill_widgets.report.record import Record, read_record
from catalogfill_widgets.report.references import REFERENCES
from catalogfill_widgets.report.sources import study_of
from catalogfill_widgets.wording import two_figures

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def words(path, section=None):
    """The text that a reader sees."""
    page = Path(path).read_text("utf-8")
    if section:
        page = re.search(rf'<section id="{section}".*?</section>', page, re.S)[0]
    page = re.sub(r"<(style|script).*?</\1>", "", page, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture(scope="module")
def sequence():
    return cf.example("sequence").observed.select(min_magnitude=2.5)  # an M7.2 on day 120


@pytest.fixture(scope="module")
def first(sequence, tmp_path_factory):
    """A study of the first two days, and its page."""
    name = '<script>alert("x")</script>'
    study = cf.Study(sequence.select(end=122).replace(name=name), mc=2.5, forecast_magnitude=2.5)
    cf.write_report(study, path := tmp_path_factory.mktemp("report") / "first.html")
    return study, path


def test_the_page_opens_with_what_a_colleague_needs(first):
    study, path = first
    sections = re.findall(r'<section id="(\w+)"', path.read_text("utf-8"))
    assert " ".join(sections) == "answer defects forecast where parameters methods references"
    answer = study.assessment
    assert f"{answer.trust.capitalize()} {answer.sentence}" in words(path, "answer")
    assert "{:.2f} to {:.2f}".format(*answer.interval("b_value")) in words(path, "parameters")
    assert "±" not in words(path)

    forecast = cf.forecast_aftershocks(study.selected, 7, 122, 2.5, seed=0)
    assert "issued for 2000-05-02 00:00 UTC" in words(path, "forecast")
    assert "90% range: {} to {})".format(*forecast.interval(0.9)) in words(path, "forecast")
    assert "not an official warning" in words(path, "forecast")


def test_the_page_fetches_nothing_and_a_name_stays_text(first):
    study, path = first
    page = path.read_text("utf-8")
    sources = re.findall(r'(?:src|href)="(.{5})', page)
    assert sources == ["data:"] * 5 and "url(" not in page and "http:" not in page
    assert page.count("<script") == 1 and study.catalog.name in words(path)


def test_the_methods_follow_the_settings_and_cite_only_what_was_used(sequence):
    def described(**settings):
        methods = methods_of(cf.Study(sequence, mc=3.0, **settings).snapshot(), None)
        return " ".join(methods.paragraphs), " ".join(methods.references)

    text, cited = described(g=4.4, h=0.8, seed=7, selection={"end": 130, "depth": (None, 90)})
    for phrase in ("M − 4.40 − 0.80", "G and H by hand", "seed 7", "down to 90 km", "BEPIT"):
        assert phrase in text
    assert "Helmstetter, A." in cited and "Stallone" not in cited and "Reasenberg" not in cited
    text, cited = described(method="restore", window=200, b_value=1.1)
    assert "windows of 200 events" in text and "b = 1.10, set by hand" in text
    assert "Stallone" in cited


def test_every_reference_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/references.md").read_text("utf-8")
    plain = re.sub(r"<https://doi.org/(.*)>", r"doi:\1", manual).replace("*", "")
    plain = plain.replace(", whose equation numbers we use", "")
    assert [key for key, reference in REFERENCES.items() if reference not in plain] == []


def test_a_quiet_day_lowers_the_forecast_and_changes_no_study(first, tmp_path):
    study, path = first
    cf.write_report(study, tmp_path / "quiet.html", known_until="2000-05-03", previous=path)
    before, after = read_record(path), read_record(tmp_path / "quiet.html")
    assert (study.catalog.end, after.end) == (122, 123)
    unknown = cf.forecast_aftershocks(study.selected, 365, 123, before.outlook.min_magnitude, 0)
    assert after.outlook.median[-1] < 0.8 * unknown.median
    assert "1 day longer, and no event came" in words(tmp_path / "quiet.html", "changes")
    assert "has 0, which is below that range" in words(tmp_path / "quiet.html", "changes")
    assert "taken as quiet" in words(tmp_path / "quiet.html", "forecast")


def test_a_change_is_put_down_to_its_cause(first, sequence):
    study, path = first

    def changes(catalog, **settings):
        snapshot = cf.Study(catalog, **settings).snapshot()
        found = changes_since(read_record(path), Record.of(snapshot, None), snapshot)
        return " ".join(found.sentences), found.steps

    text, steps = changes(study.catalog, mc=2.5)
    assert "No earlier event was revised" in text and "still about" in text and len(steps) == 1

    # On another clock, so that the days of the two reports differ.
    later = sequence.select(end=124)
    moved = later.replace(time=later.time + 1, origin="1999-12-31", start=later.start + 1, end=125)
    text, steps = changes(moved, mc=3.2)
    at_old_cutoff = cf.assess(later, 2.5).missing
    assert (
        f"{np.sum(later.time > 122)} new events" in text and "mostly because of the cutoff" in text
    )
    assert "from M 2.5 to 3.2" in text and f"about {two_figures(at_old_cutoff)} are missing" in text

    assert "Hardly any of them fall in the new time" in text

    revised = study.catalog.without_events([5, 6, 7]).with_magnitude(20, 4.44)
    text, _ = changes(revised, mc=2.5)
    assert "3 events removed, 1 event given another magnitude" in text


@given(st.lists(st.integers(0, 400), unique=True), st.data())
def test_events_seconds_apart_are_matched_to_themselves(seconds, data):
    times = np.sort(seconds) / 86_400
    kept = np.array([data.draw(st.booleans()) for _ in times], bool)
    rows, matches = _same_events(times, times[kept])
    assert rows.tolist() == np.flatnonzero(kept).tolist() and len(matches) == kept.sum()


def test_the_command_merges_files_in_the_order_in_which_they_end(shared_data, tmp_path, capsys):
    files = sorted((shared_data / "recent").glob("hualien_2024040[56]*"))
    page, flags = tmp_path / "page.html", ["--known-until", "2024-04-06 16:40+08:00"]
    assert main(["report", *map(str, files[::-1]), "--out", str(page), *flags]) == 0
    assert f"Wrote {page}" in capsys.readouterr().out
    text = words(page)
    assert "M7.2, Hualien City" in text and "634 events" in text
    assert "issued for 2024-04-06 08:40 UTC" in text
    digests = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
    assert re.findall(r"SHA-256 (\w+)", text) == digests


def test_the_later_files_revision_is_kept(sequence):
    early = sequence.select(end=121)
    late = sequence.select(start=120, end=122).with_magnitude(0, 7.3)
    assert study_of([late, early]).catalog.magnitude.max() == 7.3
    assert len(study_of([late, early]).catalog) == len(sequence.select(end=122))


def test_a_catalog_that_supports_little_still_gets_a_page_with_its_defects(tmp_path):
    rng = np.random.default_rng(0)
    few = cf.Catalog(np.arange(25.0), [*(2 + rng.exponential(0.4, 24)).round(1), 99])
    cf.write_report(few, tmp_path / "few.html")
    assert words(tmp_path / "few.html", "answer").startswith("Unusable")
    assert "99" in words(tmp_path / "few.html", "defects")
    assert "no epicentres" in words(tmp_path / "few.html", "where")


def test_bad_input_is_named_and_nothing_is_written(first, sequence, tmp_path):
    study, path = first
    (other := tmp_path / "other.html").write_text("<html></html>")
    cf.write_catalog(sequence, file := tmp_path / "catalog.csv")
    damaged = tmp_path / "damaged.html"
    damaged.write_text(path.read_text("utf-8").replace('"end":122.0', '"end":"x"'), "utf-8")
    elsewhen = study.catalog.replace(origin="2010-01-01")
    for source, target, options, message in (
        (study, "new.html", {"previous": other}, "not a report"),
        (study, "new.html", {"previous": damaged}, "not a report"),
        (study, "new.html", {"previous": tmp_path / "absent.html"}, "Cannot read"),
        (study, "new.html", {"known_until": -5}, "later time"),
        (elsewhen.select(min_magnitude=4), "new.html", {"previous": path}, "shares hardly"),
        (study, "absent/new.html", {}, "does not exist"),
        (file, "catalog.csv", {}, "overwrite the input"),
        ([], "new.html", {}, "at least one"),
    ):
        with pytest.raises(cf.CatalogError, match=message):
            cf.write_report(source, tmp_path / target, **options)
    assert not (tmp_path / "new.html").exists()
