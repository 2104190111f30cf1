import re

import pytest

from ecgrepro._runtime.paths import HOME, PACKAGE
from ecgrepro.errors import InputError
from ecgrepro.io.credits import data_credits, notice_text, shipped_weights
from ecgrepro.io.output import read_table


def test_a_cohort_is_credited_to_the_data_sets_of_its_records():
    credits = data_credits("bundle_branch")
    ludb, ptb_xl = credits.notices()
    assert "ludb/1.0.1" in ludb and "opendatacommons.org/licenses/by/1-0" in ludb
    assert "ptb-xl/1.0.3" in ptb_xl and "creativecommons.org/licenses/by/4.0" in ptb_xl
    assert [text.split()[0] for text in credits.citations()] == ["Kalyakulina", "Wagner", "Goldberger", "Pollard"]


def test_no_data_needs_no_credit_and_a_misspelt_name_is_refused():
    assert data_credits([]).citations() == [] and data_credits([]).bibtex() == ""
    with pytest.raises(InputError, match="did you mean 'mitdb'"):
        data_credits(["mitbd"])


def test_every_public_record_has_its_release_listed():
    listed = {f"{dataset.name}/{dataset.version}" for dataset in data_credits().datasets}
    for table in (HOME / "config/cohorts").glob("*.tsv"):
        assert {"/".join(file.split("/")[:2]) for file in read_table(table)["file"]} <= listed, table.name


def test_bibtex_has_distinct_keys_and_names_in_its_own_form():
    text = data_credits().bibtex()
    keys = re.findall(r"^@\w+\{(.+),$", text, re.MULTILINE)
    assert len(keys) == len(set(keys)) == text.count("@") and text.count("{") == text.count("}")
    assert "author = {Moody, G. B. and Mark, R. G.}" in text and "Struppa, D. and others}" in text
    assert "@phdthesis{greenwald1990" in text and "author = {Perez Alday, E. A. and" in text


def test_the_packages_notice_covers_every_model_and_network():
    weights = shipped_weights()
    assert len(weights) >= 12 and all(weights.values())
    assert (PACKAGE / "NOTICE.txt").read_text(encoding="utf-8") == notice_text()
