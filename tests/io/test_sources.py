"""Workbooks, code pages, standard input, and the limits on all of them."""

import datetime
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from agerep import AgerepWarning, InputError
from agerep.io import _source, _workbook, read_lifetimes, read_table


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    rows = [["Pumps"], [], ["Hours", "Failed"], [1.234, True], ["80", False], [None], [2e3, True]]
    path = workbook(tmp_path / "a.xlsx", cover=[["Plant 4"]], data=rows)
    table = read_table(path, ["hours", "failed"])
    assert table.ages("hours").tolist() == [1.234, 80, 2000]
    assert table.failed("failed").tolist() == [True, False, True]
    assert table.lines.tolist() == [4, 5, 7]
    with pytest.raises(InputError, match="no sheet 'other'.*cover"):
        read_table(path, sheet="other")


def test_a_cover_sheet_with_numbers_and_a_sheet_a_year(tmp_path):
    cover, rows = [["Report", "Plant 4"], ["Year", 2024]], [["Hours", "Status"], [5, "failed"]]
    path = workbook(tmp_path / "a.xlsx", cover=cover, first=rows, second=rows)
    with pytest.warns(AgerepWarning, match="Only the sheet 'first'.*'second'"):
        assert read_lifetimes(path).records.time == 5


def test_the_decimal_mark_is_only_for_a_workbooks_text(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=[["hours"], [1.234], ["2.500"], ["3,5"]])
    assert read_table(path, decimal=",").ages("hours").tolist() == [1.234, 2500, 3.5]


@pytest.mark.parametrize("cell", ["#REF!", "=A2+1"])
def test_a_cell_with_no_value_is_pointed_out(tmp_path, cell):
    path = workbook(tmp_path / "a.xlsx", data=[["installed", "removed"], ["2024-01-01", cell]])
    with pytest.warns(AgerepWarning, match="read as empty"):
        read_table(path)


def test_a_workbooks_dates(tmp_path):
    row = [datetime.date(2025, 4, 3), datetime.datetime(2025, 5, 6, 12)]
    path = workbook(tmp_path / "a.xlsx", data=[["installed", "removed"], row])
    assert read_lifetimes(path).records.time == 33.5


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Rückschlagventil"),
        ("cp1251", "Подшипник насоса высокого давления"),
        ("cp1253", "Ρουλεμάν αντλίας υψηλής πίεσης"),
        ("cp932", "ポンプの軸受を交換しました"),
    ],
)
def test_code_pages(tmp_path, page, name):
    (path := tmp_path / "a.csv").write_bytes(f"part,hours\n{name},5\n{name},6\n".encode(page))
    assert read_table(path).text("part") == [name, name]


def test_a_code_page_by_flag_or_by_a_columns_name(tmp_path):
    (path := tmp_path / "a.csv").write_bytes("část,hours\nłożysko,5\n".encode("cp1250"))
    assert "--encoding" in read_table(path).notes[0]
    assert read_table(path, encoding="cp1250").text("část") == ["łożysko"]
    assert read_table(path, ["část"]).text("část") == ["łożysko"]


def test_standard_input():
    script = "import agerep; print(agerep.io.read_table('-').ages('t'))"
    data = "t\r\n4\r\n5\r\n".encode("utf-16")
    assert subprocess.check_output([sys.executable, "-c", script], input=data).strip() == b"[4. 5.]"


def test_a_file_with_no_header(field_folder):
    table = read_table(field_folder / "turbofan_fd001.txt")
    assert (len(table), len(table.names), table.numbers("3")[0]) == (20631, 26, -0.0007)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(_source.MOST_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 1 GB"):
        read_table(tmp_path / "a.csv")


@pytest.mark.parametrize("row", ["x" * 1_000_001, '"open'], ids=["long", "open quote"])
def test_a_line_without_end(tmp_path, row):
    (tmp_path / "a.csv").write_text(f"hours,note\n4,a\n5,{row}\n6,b\n")
    with pytest.raises(InputError, match="line 3: a quote is left open, or .* limit of 1 MB"):
        read_table(tmp_path / "a.csv")


def test_a_workbook_that_unpacks_too_far(tmp_path, monkeypatch):
    monkeypatch.setattr(_workbook, "MOST_UNPACKED", 10**6)
    path = workbook(tmp_path / "a.xlsx", data=[["hours"], [4]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read_table(path)


def test_a_stray_cell_far_from_the_table(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "hours", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="stray cell"):
        read_table(tmp_path / "a.xlsx")


def test_names_that_look_the_same_are_the_same(tmp_path):
    text = "part,note\nPumpe ä,\nPumpe\u00a0ä,\nPumpe  a\u0308\0,"
    (tmp_path / "a.csv").write_bytes(text.encode() + b"40\xb0")
    table = read_table(tmp_path / "a.csv")
    assert (table.labels("part")[0], table.text("note")[-1]) == (["Pumpe ä"], "40°")
