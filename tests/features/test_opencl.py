"""PyRQA on machines whose OpenCL cannot run it. Only Linux is at hand, so each fault is imitated."""

import numpy as np
import pytest

from ecgrepro.features import reference
from ecgrepro.features.cross_recurrence import recurrence_measures


def failing_build(*_):
    import pyopencl

    raise pyopencl.RuntimeError("clBuildProgram failed: BUILD_PROGRAM_FAILURE")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("target", "imitation"),
    [
        pytest.param("pyrqa.opencl.OpenCL.floating_point_data_type_supported", lambda *_: False, id="Apple"),
        pytest.param("pyopencl.Program.build", failing_build, id="Zen 5"),
        pytest.param("pyopencl.get_platforms", list, id="none"),
    ],
)
def test_pyrqa_falls_back_to_plain_python_and_says_so_once(target, imitation, monkeypatch, capsys):
    monkeypatch.setattr(target, imitation)
    for name in ("_platforms", "_device"):
        monkeypatch.setattr(reference, name, reference.cache(getattr(reference, name).__wrapped__))
    x = np.sin(np.arange(60) / 5) + np.random.default_rng(0).normal(0, 0.5, 60)
    for arguments in ((x, 3, 1, 1.0, 2), (x, 2, 2, 0.7, 2)):
        assert reference.recurrence_measures(*arguments) == pytest.approx(recurrence_measures(*arguments), rel=1e-6)
    assert capsys.readouterr().err.count("PyRQA runs as plain Python") == 1
