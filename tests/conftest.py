import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agerep import Lifetimes


@pytest.fixture
def rng():
    return np.random.default_rng(20000601)


@pytest.fixture(scope="session")
def field_folder():
    """The public field records are kept outside the repository."""
    folder = os.environ.get("AGEREP_FIELD_DATA")
    if not folder:
        pytest.skip("set AGEREP_FIELD_DATA to the folder of field records")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def field(field_folder):
    return lambda name: pd.read_csv(field_folder / f"{name}.csv")


@pytest.fixture(scope="session")
def field_records(field):
    """The same, as Lifetimes."""

    def field_records(name):
        table = field(name)
        age, event, count = table.iloc[:, 0], table["event"], table.get("count")
        if name == "turbine_wheels":
            cracked = event == "Left"
            return Lifetimes.between(age * ~cracked, age.where(cracked, np.inf), count=count)
        failed = event.isin([1, "Fail", "Failed", "Failure"])
        return Lifetimes(age, failed=failed, entry=table.get("entry"), count=count)

    return field_records
