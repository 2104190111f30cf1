"""The atrial signal in AF: the ECG with its ventricular activity taken out."""

from functools import lru_cache

import numpy as np

from ecgrepro._runtime.kernels import kernel
from ecgrepro.errors import InputError
from ecgrepro.signal.cancellation import beat_averaged, owned_samples
from ecgrepro.signal.settings import EchoStateSettings
from ecgrepro.signal.templates import beat_windows

BEFORE_R, AFTER_R = 0.1, 0.45


def periodic_components(signal: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Periodic component analysis (Sameni 2008): columns from the most to the least beat-locked."""
    if len(beats) < 3:
        raise InputError(f"{len(beats)} beats were found, and periodic component analysis needs 3")
    now = np.arange(beats[0], beats[-2])
    same_phase = np.round(np.interp(now, beats[:-1], beats[1:])).astype(int)
    centred = signal - signal.mean(axis=0)
    # Whitening turns the generalised eigenproblem into a plain one, and drops dependent leads.
    variances, directions = np.linalg.eigh(centred[now].T @ centred[now] / len(now))
    kept = variances > 1e-10 * variances[-1]
    white = centred @ (directions[:, kept] / np.sqrt(variances[kept]))
    lagged = white[now].T @ white[same_phase]
    components = white @ np.linalg.eigh(lagged + lagged.T)[1][:, ::-1]
    # An eigenvector's sign is arbitrary, and the reservoir is not symmetric.
    return components * np.where((components**3).sum(axis=0) < 0, -1, 1)


def pica_esn(
    signal: np.ndarray,
    beats: np.ndarray,
    fs: float,
    esn: EchoStateSettings,
    seed: int,
    reference: str = "beat_averaged",
) -> np.ndarray:
    """What an echo state network, driven by a ventricular reference, cannot predict of each lead.

    The reference is the two most periodic components, each averaged over beats. With `raw_component` it is the most
    periodic one as it stands. In two leads that still holds f-waves, so the network takes those out too.
    """
    components = periodic_components(signal, beats)
    driver = components[:, :1] if reference == "raw_component" else beat_averaged(components[:, :2], beats, fs)
    inputs = np.column_stack([driver, np.gradient(driver, axis=0), np.ones(len(driver))])
    inputs /= np.maximum(np.quantile(np.abs(inputs), 0.99, axis=0), 1e-9)
    rng = np.random.default_rng(seed)
    shape = (esn.neurons, esn.neurons)
    reservoir = rng.uniform(-1, 1, shape) * (rng.random(shape) < esn.connectivity)
    reservoir *= esn.spectral_radius / max(_spectral_radius(reservoir.tobytes(), esn.neurons), 1e-12)
    drive = inputs @ rng.uniform(-esn.input_scale, esn.input_scale, (inputs.shape[1], esn.neurons))
    states = np.column_stack([_reservoir_states(drive, reservoir, esn.leak), inputs])
    # The weights first settle on the opening seconds, which are then filtered again.
    order = np.r_[: min(len(signal), round(esn.warm_up * fs)), : len(signal)]
    return rls_errors(states[order], np.ascontiguousarray(signal[order]), esn.forgetting)[-len(signal) :]


@lru_cache(maxsize=16)  # every record of a cohort gets the same few reservoirs
def _spectral_radius(matrix: bytes, size: int) -> float:
    return float(np.abs(np.linalg.eigvals(np.frombuffer(matrix).reshape(size, size))).max())


@kernel
def _reservoir_states(drive: np.ndarray, reservoir: np.ndarray, leak: float) -> np.ndarray:
    states, state = np.zeros(drive.shape), np.zeros(drive.shape[1])
    for t in range(len(drive)):
        echo = reservoir @ state
        for i in range(len(state)):
            squashed = 1 - 2 / (np.exp(2 * (echo[i] + drive[t, i])) + 1)  # tanh, in a third of the time
            state[i] += leak * (squashed - state[i])
            states[t, i] = state[i]
    return states


@kernel
def rls_errors(inputs: np.ndarray, targets: np.ndarray, forgetting: float) -> np.ndarray:
    """Recursive least squares from a unit prior: each target less its prediction from earlier samples."""
    size = inputs.shape[1]
    inverse, weights = np.zeros((size, size)), np.zeros((targets.shape[1], size))
    errors = np.zeros(targets.shape)
    direction, coming, growth = np.zeros(size), np.zeros(size), 1 / forgetting
    for i in range(size):
        inverse[i, i], coming[i] = 1.0, inputs[0, i]
    for t in range(len(inputs)):
        for i in range(size):
            direction[i], coming[i] = coming[i], 0.0
        gain = 1 / (forgetting + direction @ inputs[t])
        for lead in range(len(weights)):
            errors[t, lead] = targets[t, lead] - weights[lead] @ inputs[t]
            for i in range(size):
                weights[lead, i] += gain * errors[t, lead] * direction[i]
        # The pass that updates the inverse also multiplies it by the next inputs.
        for i in range(size):
            row, own, following = inverse[i], direction[i], inputs[min(t + 1, len(inputs) - 1), i]
            for j in range(size):
                row[j] = cell = (row[j] - own * direction[j] * gain) * growth
                coming[j] += cell * following
    return errors


def beat_subtraction(signal: np.ndarray, beats: np.ndarray, fs: float) -> np.ndarray:
    """Each lead less its average beat, placed at every R peak and cut short by the next."""
    before, after = round(BEFORE_R * fs), round(AFTER_R * fs)
    places, owned = owned_samples(beats, before, after, len(signal))
    windows = beat_windows(signal, beats, before, after)
    template = (windows * owned[..., None]).sum(axis=0) / np.maximum(owned.sum(axis=0), 1)[:, None]
    residual = signal.copy()
    residual[places[owned]] = (windows - template)[owned]
    return residual
