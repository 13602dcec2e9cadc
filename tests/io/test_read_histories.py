import pytest
from samples import printed

from agerep import AgerepWarning, InputError, repairable
from agerep.io import read_histories, read_parts, read_repairs


@pytest.fixture
def file(tmp_path):
    def file(content, name="a.csv"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return file


def test_valve_seats_as_they_are(field_folder):
    repairs, lines = read_repairs(field_folder / "valve_seats.csv")
    assert "48 repairs on 41 units" in lines[0]
    assert repairable.fit_power_law(repairs).shape == printed("1.399579")


def test_air_conditioners_are_seen_to_be_gaps(field_folder):
    repairs, lines = read_repairs(field_folder / "air_conditioners.csv")
    assert "taken as gaps" in lines[-1]
    assert repairable.fit_ageing(repairs).factor == printed("0.974754")


def test_gaps_and_ages_give_the_same_history(file):
    ages, _ = read_repairs(file("unit,days,event\na,3,repair\nb,4,end\na,5,repair\na,9,end\n"))
    text = "unit,days,event\na,3,repair\nb,4,end\na,2,repair\na,4,end\n"
    gaps, _ = read_repairs(file(text), times="gaps")
    for repairs in (ages, gaps):
        assert repairable.mean_cumulative(repairs)([3, 5]).tolist() == [0.5, 1.5]


def test_a_repair_after_the_end(file):
    with pytest.raises(InputError, match="line 3, column 'days': '7' is after that unit's end"):
        read_repairs(file("unit,days,event\na,5,end\na,7,repair\n"))


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ("a,9,failed\n", "a.csv, line 3, column 'unit': 'b' has no row in .*b.csv"),
        ("a,9,failed\nb,1,running\n", "a.csv, line 3, column 'hours': '2' is after"),
        ("a,9,failed\nb,3,failed\na,4,failed\n", "b.csv, line 4, .* listed twice"),
    ],
)
def test_a_log_and_events_that_disagree(file, events, message):
    log = file("unit,hours,wear\na,1,0.5\nb,2,\n")
    with pytest.raises(InputError, match=message):
        read_histories(log, file("unit,hours,status\n" + events, "b.csv"))


def test_parts(file):
    head = "Part;Cost;Age;Limit;Shape;Scale\n"
    (disc, blade), _ = read_parts(file(head + "disc;1.200,50;3;10;;\nblade;80;0;;2,5;40\n"))
    assert (disc.name, disc.cost, disc.age, disc.life) == ("disc", 1200.5, 3, 10)
    assert (blade.life.shape, blade.life.scale) == (2.5, 40)
    with pytest.raises(InputError, match="line 2.*needs a limit, or else a shape and a scale"):
        read_parts(file(head + "disc;1;3;;2;\n"))


def test_ends_are_found_under_any_name(file):
    repairs, _ = read_repairs(file("unit,days,type\na,3,repair\na,5,repair\na,9,end\n"))
    assert (repairs.age.tolist(), repairs.ends.tolist()) == ([3, 5], [9])


def test_a_quantity_that_is_not_used_is_pointed_out(file):
    with pytest.warns(AgerepWarning, match="'qty' is not used"):
        read_repairs(file("unit,days,qty\na,3,2\n"))
    with pytest.warns(AgerepWarning, match="'qty' is not used"):
        read_parts(file("part,cost,age,limit,qty\na,1,3,5,4\n"))
