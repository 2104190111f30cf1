"""The one place where a study is registered."""

from ecgrepro.studies.af_termination import study as af_termination
from ecgrepro.studies.fat_focus import study as fat_focus
from ecgrepro.studies.paf_prediction import study as paf_prediction
from ecgrepro.studies.time_vcg import study as time_vcg
from ecgrepro.studies.wpw_side import study as wpw_side

STUDIES = {
    module.STUDY.name: module.STUDY for module in (af_termination, paf_prediction, time_vcg, wpw_side, fat_focus)
}
NAMES = tuple(STUDIES)
