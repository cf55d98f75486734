"""Peaks, response spectra and JMA intensity from acceleration in cm/s²."""

import numpy as np
from scipy import fft, integrate, signal

DAMPING = 0.05
_LOW_CUT_HZ = 0.1  # as Kanno et al. filtered their velocities
_SAMPLES_A_CYCLE = 20


def oscillator(acceleration: np.ndarray, rate: float, period: float) -> np.ndarray:
    """Pseudo-acceleration of a damped oscillator over time, exact for input that is linear between samples."""
    if (finer := int(np.ceil(_SAMPLES_A_CYCLE / (period * rate)))) > 1:  # else the peak falls between samples
        acceleration, rate = signal.resample_poly(acceleration, finer, 1, axis=-1), rate * finer
    omega = 2 * np.pi / (period * rate)  # in radians a sample
    b, a, _ = signal.cont2discrete(([omega**2], [1, 2 * DAMPING * omega, omega**2]), 1, method="foh")
    return signal.lfilter(b.ravel(), a, acceleration, axis=-1)


def velocity(acceleration: np.ndarray, rate: float) -> np.ndarray:
    margin = round(3 * rate / _LOW_CUT_HZ)
    tapered = acceleration * signal.windows.tukey(acceleration.shape[-1], min(1, 2 * rate / acceleration.shape[-1]))
    padded = np.pad(tapered, [(0, 0)] * (acceleration.ndim - 1) + [(margin, margin)])
    filtered = signal.sosfiltfilt(signal.butter(4, _LOW_CUT_HZ, "highpass", fs=rate, output="sos"), padded)
    return integrate.cumulative_trapezoid(filtered, dx=1 / rate)


def jma_intensity(acceleration: np.ndarray, rate: float) -> float:
    """I = 2 log a + 0.94, where the filtered three-component vector is at least a for 0.3 s in all."""
    size = fft.next_fast_len(acceleration.shape[-1] + round(10 * rate))
    hertz = np.maximum(fft.rfftfreq(size, 1 / rate), 1e-9)
    high_cut = np.polynomial.polynomial.polyval(
        (hertz / 10) ** 2, [1, 0.694, 0.241, 0.0557, 0.009664, 0.00134, 0.000155]
    )
    gain = np.sqrt((1 - np.exp(-((hertz / 0.5) ** 3))) / (hertz * high_cut))
    vector = np.linalg.norm(fft.irfft(fft.rfft(acceleration, size) * gain, size), axis=0)
    return float(2 * np.log10(max(np.sort(vector)[-round(0.3 * rate)], 1e-9)) + 0.94)


def peaks(horizontals: np.ndarray) -> dict[str, float]:
    """The peak of two horizontal time series, by each definition."""
    each = abs(horizontals).max(axis=1)
    return {
        "geometric mean": float(np.sqrt(each.prod())),
        "larger": float(each.max()),
        "vector": float(np.hypot(*horizontals).max()),
    }
