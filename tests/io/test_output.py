import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro.io.output import FORMULA_STARTS, read_table, write_table


@given(names=st.lists(st.text("'=+-@5a", min_size=1, max_size=4), min_size=1, max_size=5))
def test_text_is_guarded_in_the_file_and_read_back_as_typed(names, tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "t.tsv"
    write_table(pd.DataFrame({"subject": names, "value": -1.5}), path)
    assert not any(line.startswith(FORMULA_STARTS) for line in path.read_text().splitlines())
    assert read_table(path).to_dict("list") == {"subject": names, "value": [-1.5] * len(names)}
