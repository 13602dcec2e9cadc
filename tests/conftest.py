import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(20000601)


@pytest.fixture(scope="session")
def field():
    """Reads one of the public field records, which are kept outside the repository."""
    folder = os.environ.get("AGEREP_FIELD_DATA")
    if not folder:
        pytest.skip("set AGEREP_FIELD_DATA to the folder of field records")
    return lambda name: pd.read_csv(Path(folder) / f"{name}.csv")
