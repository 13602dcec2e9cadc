import pytest
from samples import printed

from agerep import AgerepWarning, InputError, Lifetimes, lifetime
from agerep.io import read_lifetimes

INF = float("inf")


@pytest.fixture
def read(tmp_path):
    def read(content, **flags):
        (tmp_path / "parts.csv").write_text(content, "utf-8")
        return read_lifetimes(tmp_path / "parts.csv", **flags)

    return read


@pytest.mark.parametrize(
    ("column", "failed", "not_failed"),
    [
        ("status", "1", "0"),
        ("Event", "1.0", "0.0"),
        ("F/S", "F", "S"),
        ("failed?", "TRUE", "False"),
        ("failure", "yes", "no"),
        ("state", "Failed", "Suspended"),
        ("outcome", "failure", "censored"),
        ("status", "ｆａｉｌｅｄ", "running."),
        ("status", "corrective", "preventive"),
        ("Censored", "0", "1"),
        ("uncensored", "1", "0"),
        ("Result", "F", "S"),
        ("Zustand", "ausgefallen", "in Betrieb"),
        ("Défaillance", "oui", "non"),
        ("zensiert", "nein", "ja"),
        ("why removed", "Failed", "In service"),
    ],
)
def test_statuses_as_people_write_them(read, column, failed, not_failed):
    found = read(f"Operating Hours,{column}\n5,{failed}\n7,{not_failed}\n")
    assert found.records == Lifetimes([5, 7], failed=[True, False])


def test_yes_and_no_under_another_name_are_pointed_out_and_not_guessed(read):
    with pytest.warns(AgerepWarning, match="Every row is taken as a failure.*coated"):
        found = read("hours,coated\n5,1\n7,0\n8,1\n")
    assert found.records.failed.all()
    assert "all taken as failures" in found.lines()[0]
    assert found.lines()[-1].endswith("Not used: coated.")


def test_an_unknown_word_among_known_ones_is_refused_under_any_name(read):
    with pytest.raises(InputError, match="line 4, column 'result': 'lost'"):
        read("hours,result\n5,failed\n7,running\n8,lost\n")
    assert read("hours,result\n5,failed\n7,running\n", status="none").records.failed.all()


def test_failed_when_picks_one_mode(read):
    text = "hours,mode\n5,leak\n6,Wear\n7,running\n8,\n"
    found = read(text, status="mode", failed_when=["wear"])
    assert found.records.failed.tolist() == [False, True, False, False]
    assert found.running.tolist() == [False, False, True, True]
    with pytest.raises(InputError, match="no 'crack' in column 'mode': it has leak, Wear"):
        read(text, status="mode", failed_when=["crack"])


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("2024-01-15", "2024-03-01"),
        ("15/01/2024", "01/03/2024"),
        ("1/15/24", "3/1/24"),
        ("15.01.2024", "01.03.2024"),
        ("15-Jan-2024", "1 March 2024"),
        ('"Jan 15, 2024"', '"March 1st, 2024"'),
        ("2024-01-15T06:00:00Z", "2024-03-01 07:00+01:00"),
        ("45306", "45352"),
    ],
)
def test_ages_from_dates(read, first, last):
    found = read(f"Installed,Removed\n{first},{last}\n{first},\n", as_of="2024-12-31")
    assert found.records.time[0] == pytest.approx(46, abs=1e-9)
    assert found.records.time[1] == pytest.approx(351, abs=0.25)
    assert found.running.tolist() == [False, True]


def test_ambiguous_dates_need_the_flag(read):
    text = "installed,removed\n03/04/2025,05/06/2025\n"
    with pytest.raises(InputError, match="line 2.*'03/04/2025'.*--date-order"):
        read(text)
    assert read(text, date_order="dmy").records.time == 63
    assert read(text, date_order="mdy").records.time == 63
    assert read(text.replace("05/06", "05/07"), date_order="dmy").records.time == 93


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("installed,removed\n2024-01-15,\n", "line 2.*--as-of"),
        ("installed,removed\n2024-01-15,2023-01-01\n", "line 2.*before that unit was installed"),
        ("installed,removed\n2024-02-30,2024-04-01\n", "line 2.*'2024-02-30'"),
        ("hours,entry\n5,1\n5,6\n", "line 3, column 'entry': '6'"),
        ("WO,Cost,status\nA,120,F\n", "say which column .* is the time"),
        ("Work order,part,status\n10001,a,F\n", "say which column .* is the time"),
        ("time to repair,status\n4,F\n", "say which column .* is the time"),
        ("hours at install,hours at removal\n1000,1500\n", "a meter that did not start at 0"),
        ("date,time\n2024-01-01,08:30\n", "a time of day"),
        ("life,unit\n5,hours\n6,days\n", "mixes days, hours"),
        ("part,hours\na,1\na,2\na Total,3\nb,4\nb Total,4\n", "line 4.* is a total"),
        ("part,hours\na,1\nb,2\nTotal hours,3\n", "line 4.* is a total"),
        ("hours,status\n5,F\nHours,Status\n6,F\n", "line 3 repeats the header"),
        ("part,hours\na,5\nb,6\nPage 1 of 1\n", "line 4 has only 'Page 1 of 1'"),
        ("hours\tstatus\n1.200\tF\n950\tF\n", "line 2.*--decimal"),
        ("hours,status\n1.200,F\n950,F\n", "line 2.*--decimal"),
        ("installed,removed\n2024-01-15,9999-12-31\n", "stand-in for no date"),
        ("installed,removed\n1900-01-01,2024-01-15\n", "stand-in for no date"),
        ("lower,upper,status\n5,,failed\n", "line 2.*a failure with no age"),
        ("lower,upper,status\n5,9,preventive\n", "line 2.*is no failure"),
        ("lower,upper\n5,4\n", "line 2, column 'upper'"),
        ("hours,miles\n5,4\n", "hours, miles could each be the time"),
        ("hours,status\nfive,1\n6,1\n7,0\n", "line 2, column 'hours': 'five'"),
    ],
)
def test_bad_rows_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("hours,Removal Reason\n5,worn\n7,upgrade\n", {}, "Every row.*Removal Reason"),
        ("installed,removed,why\n2024-01-01,2024-02-01,a\n2024-01-01,2024-03-01,b\n", {}, "why"),
        ("hours\n1\n2\n4\n7\n", {}, "Line 5 .* is the sum of the rows above"),
        ("installed,removed\n12000,31000\n", {}, "meter readings"),
        ("hours\n5\n", {"as_of": "2025-01-01"}, "--as-of has no effect"),
        ("hours\n5\n", {"sheet": "a"}, "--sheet has no effect"),
    ],
)
def test_doubts_are_warnings(read, content, flags, message):
    with pytest.warns(AgerepWarning, match=message):
        read(content, **flags)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "order,Flight hours,cost,status\n11,5,80,F\n12,7,90,F\n13,9,70,F\n",
        "hours,status,fitter\n5,F,Ann\n7,F,Bo\n9,F,Max\n",
        "hours,status,remark\n5,F,total loss\n7,F,\n9,F,total loss\n",
        "part,hours\na,5\nb,7\nc,9\nMax,9\nGesamtergebnis,21\n",
    ],
)
def test_what_only_looks_doubtful_is_read(read, content):
    assert read(content).records == Lifetimes([5, 7, 9])


@pytest.mark.parametrize("name", ["OK", "Active", "in service"])
def test_a_column_of_survivors(read, name):
    assert read(f"hours,{name}\n5,no\n7,yes\n", status=name).records.failed.tolist() == [1, 0]


@pytest.mark.parametrize("other", ["preventive", "leak"])
def test_the_other_of_two_statuses_is_not_taken_for_running(read, other):
    text = f"hours,status\n5,wear\n7,{other}\n"
    assert not read(text, failed_when=["wear"]).running.any()
    assert read(text, failed_when=["wear"], running_when=[other]).running.tolist() == [0, 1]


def test_a_removal_after_the_records_end(read):
    with pytest.raises(InputError, match="line 2.*'2025-03-01' is after --as-of"):
        read("installed,removed\n2024-01-15,2025-03-01\n", as_of="2024-12-31")


def test_a_failure_mode_among_inspections(read):
    found = read("lower,upper,mode\n1,2,wear\n3,4,leak\n5,,\n", status="mode", failed_when=["wear"])
    assert found.records == Lifetimes.between([1, 3, 5], [2, INF, INF])
    assert found.running.tolist() == [False, False, True]


def test_entries_and_counts(read):
    found = read("age;entry;qty;failed\n5,5;1;2;1\n7;;3;0\n")
    assert found.records == Lifetimes([5.5, 7], failed=[1, 0], entry=[1, 0], count=[2, 3])
    assert "2 failed, 3 still running" in found.lines()[0]


def test_inspection_intervals(read):
    found = read("lower,upper\n,10\n10,20\n30,\n")
    assert found.records == Lifetimes.between([0, 10, 30], [10, 20, INF])


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("power_transformer", "3.465972", "81.4432"),
        ("bearing_cage", "2.035319", "11792.18"),
        ("generator_fans", "1.058446", "26296.85"),
        ("shock_absorbers", "3.160470", "27718.72"),
        ("turbine_wheels", "2.17578", "46.7772"),
    ],
)
def test_field_files_as_they_are(field_folder, name, shape, scale):
    fitted = lifetime.fit(read_lifetimes(field_folder / f"{name}.csv").records)
    assert list(fitted.parameters.values()) == [printed(shape), printed(scale)]


def test_a_failure_in_any_of_several_columns(field_folder):
    records = read_lifetimes(field_folder / "device_d.csv", time="cycles").records
    assert (len(records), records.failed.sum()) == (986, 74)
