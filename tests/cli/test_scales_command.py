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


def test_the_comparison(command):
    assert "landings alone" in command(ENGINES)
    assert len(command(ENGINES + " --json")["comparison"]["cost_rates"]) == 5


def test_running_units(command, rng, tmp_path):
    rates, ends = rng.lognormal(0, 1, 1500), rng.uniform(0, 90, 1500)
    lives = 100 * rng.weibull(4, 1500) / (1 + rates)
    rows = zip(lives.clip(max=ends), rates, lives <= ends, strict=True)
    (file := tmp_path / "fleet.csv").write_text(
        "days,km,failed\n" + "".join(f"{x},{x * rate},{failed}\n" for x, rate, failed in rows)
    )
    text = command("scales --scales days km --status failed --preventive 1 --failure 5", file)
    assert "whichever comes first" in text
    assert "A second scale pays" in text


def test_a_price_is_no_scale(command, tmp_path):
    (file := tmp_path / "a.csv").write_text("days,cost\n10,300\n20,350\n")
    assert "--scales" in command("scales --preventive 1 --failure 5", file, code=2)
