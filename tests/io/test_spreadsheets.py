"""Workbooks and tables as people keep them."""

import re
from datetime import datetime, time
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import Workbook

import catalogfill_widgets as cf

MOMENTS = [
    datetime(2019, month, day, hour, 10 + day)
    for month, day in [(6, 3), (6, 11), (6, 25), (7, 2), (7, 19), (8, 9)]
    for hour in (2, 9, 21)
]
SIZES = [2 + number / 10 for number in range(len(MOMENTS))]
EVENTS = list(zip(MOMENTS, SIZES, strict=True))


def workbook(**sheets):
    book, file = Workbook(), BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def as_csv(rows):
    cells = (["" if cell is None else str(cell) for cell in row] for row in rows)
    return "\n".join(map(";".join, cells)).encode()


def midnight(moment):
    return datetime.combine(moment, time())


def assert_whole(catalog, words=""):
    assert catalog.to_dates(catalog.time).tz_localize(None).tolist() == MOMENTS
    assert catalog.magnitude.tolist() == SIZES
    assert words in " ".join(catalog.report)
    assert not cf.find_defects(catalog)


@pytest.mark.parametrize("save", [lambda rows: workbook(a=rows), as_csv])
@pytest.mark.parametrize("ditto", [None, "〃"])
def test_a_date_typed_once_holds_for_its_day(save, ditto):
    rows = [[midnight(t) if t.hour == 2 else ditto, t.time(), m] for t, m in EVENTS]
    assert_whole(cf.read_catalog(save([["Date", "Time", "ML"], *rows])), "date above to 12 rows")


def test_a_date_may_head_its_events_or_come_in_parts():
    headed, parts = [["Date", "Time", "ML"]], [["Year", "Month", "Day", "Hour", "Min", "ML"]]
    for number, (t, m) in enumerate(EVENTS):
        headed += [[midnight(t)]] * (t.hour == 2) + [[None, t.time(), m]]
        is_new = number == 0, number in (0, 9, 15), t.hour == 2
        date = [x if new else None for x, new in zip(t.timetuple(), is_new, strict=False)]
        parts.append([*date, t.hour, t.minute, m])
    assert_whole(cf.read_catalog(workbook(a=headed)))
    assert_whole(cf.read_catalog(workbook(a=parts)))


def test_an_unknown_date_is_not_taken_from_the_row_above():
    old = b"year,month,day,hour,mag\n1703,2,2,11,6.7\n1706,,,0,6.8\n1731,,,0,6.3\n1783,2,5,12,7.1"
    catalog = cf.read_catalog(old)
    assert [date.month for date in catalog.to_dates(catalog.time)] == [2, 1, 1, 2]
    rows = [[None if t.day == 19 else t.date(), t.time(), m] for t, m in EVENTS]
    assert len(cf.read_catalog(as_csv([["Date", "Time", "ML"], *rows]))) == len(EVENTS) - 3


def test_sheets_that_follow_one_another_are_joined():
    def month(number):
        return [[t, m] for t, m in EVENTS if t.month == number]

    book = workbook(
        About=[["Typed up from the log"]],
        Aug=[["time", "mag"], *month(8)],
        Jul=[["Time", "Mag", "Felt"], *month(7)],
        Jun=month(6),
    )
    assert_whole(cf.read_catalog(book), "Joined 3 sheets")
    assert len(cf.read_catalog(book, sheet="Jul")) == 6


def test_sheets_for_the_same_time_are_named_and_not_joined():
    book = workbook(All=[["time", "mag"], *EVENTS], Large=[["time", "mag"], *EVENTS[9:]])
    assert_whole(cf.read_catalog(book), "Left out 'Large' (9 rows)")


@pytest.mark.parametrize("save", [lambda rows: workbook(a=rows), as_csv])
@pytest.mark.parametrize(
    "header",
    [
        [
            ["Origin", None, "Epicentre", None, "Depth", "Magnitude", None, "Error"],
            ["Date", "Time", "Lat", "Lon", "(m)", "Value", "Type", "Lat"],
        ],
        [
            ["Date", "Time", "Location", None, "Depth", "Mag", "Type", "Err"],
            [None, None, "Latitude", "Longitude", "m", None, None, None],
        ],
        [
            ["Date", "Time", "Latitude", "Longitude", "Depth", "Magnitude", None, None],
            [None, None, "°N", "°E", "m", "ML", "Type", "Err"],
        ],
    ],
)
def test_a_header_of_two_rows(save, header):
    rows = [[midnight(t), t.time(), 41.5, 20.25, 700, m, "ML", 0.5] for t, m in EVENTS]
    catalog = cf.read_catalog(save([["Bulletin"], *header, *rows]))
    assert_whole(catalog)
    assert (catalog.latitude[0], catalog.longitude[0], catalog.depth[0]) == (41.5, 20.25, 0.7)
    assert catalog.extra["magnitude_type"][0] == "ML"


def test_a_zone_above_two_columns_holds_for_them():
    header = [["Local time", None, "UTC", None, None], ["Date", "Time", "Date", "Time", "ML"]]
    rows = [[midnight(t), time(t.hour + 2, t.minute), midnight(t), t.time(), m] for t, m in EVENTS]
    assert_whole(cf.read_catalog(workbook(a=[*header, *rows])))


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%y %H:%M"])
def test_days_and_months_that_a_spreadsheet_swapped(spelling):
    def cell(t, swaps):
        made = t.replace(month=t.day, day=t.month) if swaps and t.day <= 12 else t
        return made if t.day <= 12 else t.strftime(spelling)

    for swaps in (True, False):
        book = workbook(a=[["time", "mag"], *([cell(t, swaps), m] for t, m in EVENTS)])
        catalog = cf.read_catalog(book, date_order="DMY" if "d" in spelling[:2] else "MDY")
        assert_whole(catalog)
        assert ("swapped" in " ".join(catalog.report)) == swaps


def test_a_swap_with_no_text_left_is_pointed_out():
    rows = [[datetime(2019, day, 6, 3, 20), 3.1] for day in range(2, 12)]
    assert "swapped" in " ".join(cf.read_catalog(workbook(a=[["time", "mag"], *rows])).report)


@pytest.mark.parametrize(
    ("part", "sound", "odd"),
    [
        ("xl/styles.xml", rb'<color theme="1" ?/>', b'<color rgb="red"/>'),
        ("xl/styles.xml", rb'<family val="2" ?/>', b'<family val="34"/>'),
        ("xl/styles.xml", rb"<fill>.*?</fill>", b"<fill/>"),
        ("xl/styles.xml", rb"<cellStyles.*</cellStyles>", b""),
        ("docProps/core.xml", rb"\d{4}-\d\d-\d\dT", b"yesterday "),
        ("xl/workbook.xml", rb"<workbookView ", b'<workbookView WindowWidth="9" '),
        ("xl/worksheets/sheet1.xml", rb"<sheetView ", b'<sheetView view="odd" '),
    ],
)
def test_looks_that_depart_from_the_standard_do_not_matter(part, sound, odd):
    file = BytesIO()
    with ZipFile(BytesIO(workbook(a=[["time", "mag"], *EVENTS]))) as old, ZipFile(file, "w") as new:
        assert re.search(sound, old.read(part))
        for name in old.namelist():
            new.writestr(
                name, re.sub(sound, odd, old.read(name)) if name == part else old.read(name)
            )
    assert_whole(cf.read_catalog(file.getvalue()))
