from io import BytesIO

import ipywidgets as w
import pytest

import catalogfill_widgets as cf
from tests.networks import network
from tests.widgets.helpers import settle


@pytest.fixture
def panel():
    made = cf.CatalogPanel(network(0))
    settle(made.study)
    yield made
    made.close()


def type_in(panel, name, text):
    panel.limits.boxes[name].value = text
    settle(panel.study)


def shown(widget, kind):
    """The controls of a kind that the user can see."""
    if widget.layout.display == "none":
        return []
    inner = [found for child in getattr(widget, "children", ()) for found in shown(child, kind)]
    return [widget, *inner] if isinstance(widget, kind) else inner


def upload(panel, text):
    file = BytesIO(text.encode())
    file.name = "events.csv"
    panel.opener.open(file)
    settle(panel.study)


def test_typed_limits_select_and_the_boxes_follow_an_undo(panel):
    study = panel.study
    typed = {"start": "2001-01-01", "deepest": "12", "min_magnitude": "2.2", "box": "11 15 43 41"}
    for name, text in typed.items():
        type_in(panel, name, text)
    kept = {"start": 366, "depth": (None, 12), "min_magnitude": 2.2}
    assert study.selection == kept | {"longitude": (11, 15), "latitude": (41, 43)}
    type_in(panel, "polygon", "(12, 41); (14, 41); (13, 43)")
    assert study.selection == kept | {"polygon": ((12, 41), (14, 41), (13, 43))}
    type_in(panel, "circle", "13, 42, 50")
    assert study.selection == kept | {"circle": (13, 42, 50)}
    assert panel.limits.boxes["polygon"].value == ""
    study.undo()
    settle(study)
    assert panel.limits.boxes["polygon"].value == "12, 41; 14, 41; 13, 43"
    type_in(panel, "polygon", "")
    assert study.selection == kept


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("circle", "13, 42", "radius in km"),
        ("min_magnitude", "<b>", "&lt;b&gt;"),
        ("start", "soon", "not a date"),
        ("polygon", "0 0 1 1 1 0 0 1", "cross"),
    ],
)
def test_a_slip_in_a_box_gets_a_sentence_and_changes_nothing(panel, name, text, words):
    type_in(panel, name, text)
    assert words in panel._notice.value
    assert panel.study.selection == {}


def test_a_pin_picks_its_sequence(panel):
    assert [pin["label"] for pin in panel.map.view.pins] == ["1", "2", "3", "4"]
    panel.map.hear({"pin": 1})
    settle(panel.study)
    assert panel.study.selected.magnitude.max() == 6.1
    assert panel.sequences.view.picked == 1
    assert panel.selection.html.value.startswith("<p>M6.1, ")
    assert len(panel.map.dots["events"].magnitude) == panel.study.sequences[1].events


def test_an_ambiguous_date_asks_one_question_and_the_time_zone_is_a_control(panel):
    upload(panel, "time,mag\n03/04/2020 09:00,3.1\n05/06/2020 09:00,4.2\n")
    assert shown(panel.opener.drawer, w.Dropdown) == []
    next(b for b in shown(panel.opener.drawer, w.Button) if "April" in b.description).click()
    settle(panel.study)
    assert panel.opener.drawer.layout.display == "none"
    assert "=" not in panel.report.html.value.split(">", 1)[1]

    for zone, hour in (("Asia/Tokyo", "00"), ("-02:00", "11"), ("Nowhere", "11")):
        (box,) = shown(panel.notes, w.Combobox)
        box.value = zone
        settle(panel.study)
        first = panel.study.catalog.to_dataframe().time[0]
        assert str(first) == f"2020-04-03 {hour}:00:00+00:00"
    assert "Nowhere" in panel.opener.problem.html.value


def test_the_notes_of_a_reopened_study_name_no_argument(panel):
    upload(panel, "time,mag\n2020-04-03 09:00,3.1\n2020-06-05 09:00,4.2\n")
    settle(panel.study)
    before = panel.report.html.value
    panel.study.open(BytesIO(panel.study.to_bytes()))
    settle(panel.study)
    assert "UTC" in before and panel.report.html.value == before


def test_unknown_headings_open_a_short_chooser(panel):
    upload(panel, "foo,bar\n" + "".join(f"{day}.5,{day % 3}.1\n" for day in range(20)))
    assert len(shown(panel.opener.drawer, w.Dropdown)) <= 8
    panel.opener.roles["time"].value, panel.opener.roles["magnitude"].value = "foo", "bar"
    panel.opener._read_again()
    assert len(panel.study.catalog) == 20
    assert "'magnitude': 'bar'" in panel.study.loader


def test_the_search_knows_every_town_near_a_sequence_however_it_is_spelt(opened):
    sequences = opened(cf.CatalogPanel, network(0, (13.11, 42.83))).sequences
    assert sequences.view.rows[0]["cells"][2] == "Norcia"
    assert sequences.find("Amatrice 2004") == [(0, "Amatrice")]
    for text in ("sant angelo in pontano", "SANT’ANGELO IN PONTANÒ", "santangelo pontano"):
        assert sequences.find(text)[0] == (0, "Sant'Angelo in Pontano")
    assert (sequences.find("Tokyo"), len(sequences.find(""))) == ([], 4)
