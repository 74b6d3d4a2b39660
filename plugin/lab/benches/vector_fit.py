"""Times scikit-rf's vector fitting on one impedance file. Usage: vector_fit.py FILE LOW_HZ HIGH_HZ POLE_PAIRS"""

import json
import sys
import time
import warnings
from importlib import import_module

import numpy as np


def main(path: str, low_hz: float, high_hz: float, pole_pairs: int) -> None:
    """Prints the time and the relative error as JSON."""
    # Imported by name, because scikit-rf has no type information.
    skrf, fitting = import_module("skrf"), import_module("skrf.vectorFitting")
    table = np.loadtxt(path)
    table = table[(table[:, 0] >= low_hz) & (table[:, 0] <= high_hz)]
    hz, values = table[:, 0], table[:, 1] + 1j * table[:, 2]
    fit = fitting.VectorFitting(
        skrf.Network(frequency=skrf.Frequency.from_f(hz, unit="hz"), s=values)
    )
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    fit.vector_fit(n_poles_real=0, n_poles_cmplx=pole_pairs)
    seconds = time.perf_counter() - start
    error = np.linalg.norm(fit.get_model_response(0, 0, hz) - values) / np.linalg.norm(
        values
    )
    print(json.dumps({"seconds": seconds, "relative_error": float(error)}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
