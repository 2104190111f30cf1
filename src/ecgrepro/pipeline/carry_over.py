"""Writing what a method does on independent patients, outside a study's usual tables."""

from collections.abc import Mapping

import pandas as pd

from ecgrepro.evaluation.expected import feature_digest
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.provenance import _write_digest
from ecgrepro.pipeline.tables import claims_of
from ecgrepro.studies.catalog import carry_over, notice_of
from ecgrepro.studies.study import INDEPENDENT


def write_findings(
    study: str, cohort: str, findings: Findings, paths: Mapping[str, str], kind: str = INDEPENDENT
) -> pd.DataFrame:
    """Writes those of the claims, predictions and tables that `paths` names, and returns the claims."""
    marks = {"cohort": cohort, "cohort_kind": kind} | (
        {"notice": notice} if (notice := notice_of(study, cohort, kind)) else {}
    )
    tables = {
        name: table.assign(**marks)
        for name, table in (findings.tables | {"predictions": findings.predictions_table()}).items()
    }
    tables["claims"] = claims_of({"study": study, "cohort": cohort, "kind": kind}, findings)
    held = ["features", *carry_over(study)["cohorts"][cohort].get("checked", [])]
    digest = pd.concat([feature_digest(findings.tables[name]) for name in held])
    _write_digest(digest.assign(study=study, cohort=cohort), paths["digest"])
    for name in tables.keys() & paths.keys():
        write_table(tables[name], paths[name])
    return tables["claims"]
