import pytest

from agerep import InputError
from agerep.io import read_table

CLEAN = "hours,status,note\n1200.5,1,é\n80,0,\n"


@pytest.fixture
def read(tmp_path):
    def read(content, columns=("hours",), **options):
        path = tmp_path / "parts.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, columns, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", "   ", " , ")),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("note\n", "note\n[h],-,\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Pump hours, by status\nexported today,,\n\n" + CLEAN,
        ' HOURS ,"Status"\n"1,200.5",Failed\n80,suspended',
        "hours;status\n1.200,5;F\n80;S\n",
        "hours;status\n1\u202f200,50;T\n8e1;F\n",
    ],
)
def test_every_form_reads_as_the_clean_file(read, content):
    table = read(content, ["hours", "status"])
    assert table.ages("hours").tolist() == [1200.5, 80]
    assert table.failed("status").tolist() == [True, False]


def test_one_column_with_decimal_commas(read):
    assert read("hours\n12,5\n7\n").ages("hours").tolist() == [12.5, 7]


@pytest.mark.parametrize("name", ["censored", "Is Suspended", "running"])
def test_a_column_named_for_survivors_has_the_opposite_sense(read, name):
    assert read(f"{name}\n1\nno\nfailed\n", [name]).failed(name).tolist() == [False, True, True]


@pytest.mark.parametrize("content", ['hours,a\n"1,234",x\n', "hours;a\n1,234;x\n"])
def test_an_ambiguous_number_needs_the_flag(read, content):
    with pytest.raises(InputError, match="line 2.*'1,234'.*--decimal"):
        read(content).ages("hours")
    assert read(content, decimal=".").ages("hours") == 1234
    assert read(content, decimal=",").ages("hours") == 1.234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("hours\n", "no rows"),
        ("Title\nhuors;id\n1;2\n", "no column 'hours'. Its columns are 'huors', 'id'"),
        ("hours,hours\n1,2\n", "2 columns named"),
        ("hours,id\n1,2\n\nnan,3\n", "line 4, column 'hours': 'nan' is not a number"),
        ("hours,id\n1,2\n,3\n", "line 3, column 'hours': an empty cell"),
        ("hours,id\n-1,2\n", "line 2.*is negative"),
        ("hours,id\n1e999,2\n", "too large"),
        ("hours,id\n1,2\n1,5,3\n", "line 3: 3 cells under 2"),
        (b"PK\3\4\0\0", "not a text file"),
    ],
)
def test_bad_files_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).ages("hours")


def test_an_unknown_status_is_not_guessed(read):
    with pytest.raises(InputError, match="line 3, column 'status': 'scrapped'"):
        read("hours,status\n1,failed\n2,scrapped\n").failed("status")


def test_a_row_of_totals_is_left_out_and_named(read):
    table = read("id,hours\na,4\nb,6\nTotal,10\nAverage:,5\n")
    assert table.ages("hours").tolist() == [4, 6]
    assert [note[:18] for note in table.notes] == ["Line 5 is left out", "Line 4 is left out"]
    assert len(read("oil,hours\nTotal,4\nShell,6\nTotal,10\n")) == 3


@pytest.mark.parametrize("content", ["1200 1\n80 0\n", "1200,1\n80,0\n", "1 200\n80\n"])
def test_no_header(read, content):
    assert read(content, ()).ages("1").tolist() == [1200, 80]


@pytest.mark.parametrize("content", ["1200,F\n80,S\n", "1200,x,failed\n80,y,running\n"])
@pytest.mark.parametrize("columns", [(), ("1", "2")])
def test_a_first_record_with_words_is_no_header(read, content, columns):
    assert read(content, columns).ages("1").tolist() == [1200, 80]


@pytest.mark.parametrize("columns", [(), ("hours",)])
@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("hours,status,note\n9,F,a\n8,F,b\n7,F,c\n", "line 4 repeats the header of line 1"),
        ("3,F,see note\n9,F\n8,F\n7,F\n", "line 4: 3 cells under 2"),
    ],
)
def test_records_are_not_taken_for_titles(read, columns, rest, message):
    with pytest.raises(InputError, match=message):
        read("hours,status\n1,F\n2,F\n" + rest, columns)


@pytest.mark.parametrize("distinct", [3, 4095, 4096, 4097, 20_000])
def test_labels_however_many(read, distinct):
    names = [f"{row % distinct}".ljust(1 + row % distinct % 20, "x") for row in range(20_000)]
    table = read("id,hours\n" + "".join(f"{name},1\n" for name in names))
    assert (len(table.labels("id")[0]), table.text("id")) == (distinct, names)
