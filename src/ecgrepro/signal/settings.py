"""Settings of the signal tools."""

from typing import Any, Literal

from ecgrepro.settings import Group, option, unstated

Detector = Literal["pan_tompkins", "robust"]
Delineation = Literal["network", "speed"]


class Skipping(Group):
    skip_bad: bool = option(True, "Leave out stretches in which no lead can be trusted; records.tsv says how much")


class EchoStateSettings(Group):
    neurons: int = unstated(100, "Reservoir size", ge=2, le=1000)
    connectivity: float = unstated(0.2, "Share of reservoir weights that are not zero", gt=0, le=1)
    spectral_radius: float = unstated(0.9, "Under 1, so that the reservoir forgets its start", gt=0)
    input_scale: float = unstated(1.0, "Range of the input weights, for inputs of about unit size", gt=0)
    leak: float = unstated(0.8, "Share of each state that is renewed at a step", gt=0, le=1)
    forgetting: float = unstated(0.999, "Of recursive least squares: a memory of 8 s", ge=0.99, le=1)
    warm_up: float = unstated(10, "Seconds on which the output weights settle first", ge=0)

    def __init__(self, *values: float, **named: Any) -> None:
        super().__init__(**dict(zip(type(self).model_fields, values, strict=False)), **named)
