import pickle
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

from agerep import InputError, Lifetimes


@pytest.mark.parametrize(
    ("time", "options", "message"),
    [
        ([], {}, "time is empty"),
        (np.empty((0, 3)), {}, "time is empty"),
        ([1, nan], {}, r"time\[1\] is nan"),
        ([inf], {}, r"time\[0\] is inf"),
        ([[1, 2], [3, -4]], {}, r"time\[1, 1\] is -4"),
        ([[1, 2], [3]], {}, "unequal lengths"),
        ([1, "2"], {}, r"time\[1\] is '2'"),
        ([1, None], {}, r"time\[1\] is None"),
        ([1j], {}, r"time\[0\] is 1j"),
        ([10**400], {}, r"time\[0\]"),
        (np.array([1], "m8[D]"), {}, "dates or durations"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, r"time\[1\] is masked"),
        (pd.array([1, None], dtype="Int64"), {}, r"time\[1\]"),
        ([1, 2], {"failed": [1]}, "failed has length 1 but time has length 2"),
        ([1, 2], {"failed": [1, 2]}, r"failed\[1\] is 2"),
        ([1, 2], {"failed": [1, nan]}, r"failed\[1\] is nan"),
        ([1, 2], {"failed": ["F", "S"]}, r"failed\[0\] is 'F'"),
        ([1, 2], {"entry": [0, 3]}, r"entry\[1\] is 3.0: it is after"),
        ([1, 2], {"entry": [-1, 0]}, r"entry\[0\] is -1"),
        ([1, 2], {"count": [1, -1]}, r"count\[1\] is -1"),
        ([1, 2], {"count": [0, 0]}, "the sum of count is 0"),
    ],
)
def test_bad_input_is_named(time, options, message):
    with pytest.raises(InputError, match=message):
        Lifetimes(time, **options)


def test_defaults_scalars_and_broadcasting():
    records = Lifetimes([[1, 2], [3, 4]], failed=[True, False], entry=0.5)
    assert records.failed.tolist() == [[True, False]] * 2
    assert records.entry.tolist() == [[0.5, 0.5]] * 2
    assert records.count.tolist() == [[1, 1]] * 2
    assert records.upper.tolist() == [[1, inf], [3, inf]]
    assert (records.batch_shape, len(records)) == ((2,), 2)


def test_later_changes_to_the_input_do_not_reach_the_records():
    time = np.array([1.0, 2.0])
    records = Lifetimes(time)
    time[0] = nan
    assert records.time.tolist() == [1, 2]
    assert not records.time.flags.writeable


def test_pandas_columns_and_pickling():
    frame = pd.DataFrame({"t": [3, 1], "f": pd.array([True, False], dtype="boolean")}, index=[7, 2])
    records = pickle.loads(pickle.dumps(Lifetimes(frame.t, failed=frame.f)))
    assert (records.time.tolist(), records.failed.tolist()) == ([3, 1], [True, False])
