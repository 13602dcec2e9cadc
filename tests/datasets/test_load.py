import pytest

from agerep import InputError, datasets

TABLES = {
    "automobile": (19, ["days", "miles"]),
    "haul_trucks": (15, ["kilo_hours", "kilo_load_cycles"]),
    "jet_engines": (21, ["hours", "landings"]),
    "metal_fatigue": (30, ["low_load_share", "low_cycles", "high_cycles"]),
    "pressure_gauges": (15, ["hours", "failed", "pressure"]),
    "traction_motors": (40, ["days", "miles"]),
}


@pytest.mark.parametrize("name", TABLES)
def test_table(name):
    table, (rows, columns) = datasets.load(name), TABLES[name]
    assert list(table) == columns
    assert {column.shape for column in table.values()} == {(rows,)}
    assert "Frickenstein" in table.citation or "Diaz" in table.citation


def test_unknown_name_lists_the_real_ones():
    assert datasets.names() == tuple(TABLES)
    with pytest.raises(InputError, match="'jet_engines'"):
        datasets.load("jets")
