from samples import printed

ENGINES = "scales jet_engines.csv --scales hours landings --preventive 1 --failure 2"


def test_words(command):
    assert "Replace at 4932 hours or 2426 landings, whichever comes first" in command(ENGINES)


def test_json(command):
    fields = command(ENGINES + " --json")
    assert fields["limits"] == [4932, 2426]
    assert fields["cost_rate"] == printed("3.2129619491e-4")


def test_never_is_null(command):
    assert command(ENGINES + " --preventive 2 --json")["limits"] == [None, None]
