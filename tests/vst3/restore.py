"""A measurement that a VST3 host restores while audio runs, with the editor closed, takes effect and does not arm.

Usage: restore.py Antinode.vst3
"""

import importlib
import re
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Its type information leaves out most of what is used here.
pedalboard: Any = importlib.import_module("pedalboard")

RATE_HZ = 48_000
# Only a bar measured with `Bar Extra Mode` on has this mode, so hearing it proves that the measurement arrived.
EXTRA_MODE_HZ = 529.7

Samples = NDArray[np.float32]


class Instance:
    def __init__(self, bundle: str) -> None:
        self.plugin: Any = pedalboard.load_plugin(bundle)

    def set(self, name: str, text: str) -> None:
        parameter = next(each for each in self.plugin._parameters if each.name == name)
        parameter.raw_value = parameter.get_raw_value_for_text(text)

    def play(self, signal: Samples) -> Samples:
        output: Samples = self.plugin.process(np.tile(signal, (2, 1)), RATE_HZ, buffer_size=256, reset=False)[0]
        return output

    def wait(self, seconds: float) -> Samples:
        """Plays silence, and lets the plugin's background thread have its turn."""
        output = self.play(np.zeros(round(seconds * RATE_HZ), np.float32))
        time.sleep(0.05)
        return output


def measured_instance(bundle: str) -> Instance:
    instance = Instance(bundle)
    instance.set("Bar Extra Mode", "On")
    instance.wait(0.1)
    instance.set("Measure", "On")
    instance.wait(0.1)
    # A model makes the state longer by its modes and its measured points.
    longer = len(instance.plugin.raw_state) + 1000
    deadline = time.monotonic() + 60
    while len(instance.plugin.raw_state) < longer:
        assert time.monotonic() < deadline, "the measurement gave no model"
        instance.wait(0.5)
    return instance


def main(bundle: str) -> None:
    # Unless told to ignore them, pedalboard tries each of some 2,300 parameters at a thousand values.
    pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(""))
    source, running = measured_instance(bundle), Instance(bundle)
    click = np.zeros(RATE_HZ, np.float32)
    click[:10] = 1

    source.set("Bar Extra Mode", "Off")
    for instance in (source, running):
        instance.set("Instrument", "Measured")
        instance.set("Input Level", "100")
        instance.wait(0.2)
    assert not running.play(click).any(), "Measured sounds without a measurement"
    running.plugin.raw_state = source.plugin.raw_state
    running.wait(0.5)
    ringing = running.play(click)[: RATE_HZ // 4]
    spectrum = abs(np.fft.rfft(ringing * np.hanning(len(ringing)), 10 * RATE_HZ))
    heard_hz = 515 + np.argmax(spectrum[5150:6000]) / 10
    assert abs(heard_hz - EXTRA_MODE_HZ) < 1, f"the restored instrument rings at {heard_hz} Hz"

    for name, text in (("Instrument", "Live"), ("Mode 1 Pitch", "100"), ("Arm", "On")):
        source.set(name, text)
        source.wait(0.1)
    running.plugin.raw_state = source.plugin.raw_state
    running.wait(0.05)
    assert not any(running.play(0.01 * click).any() or running.wait(0.5).any() for _ in range(3)), "a load armed"
    print("2 passed, 0 failed")


if __name__ == "__main__":
    main(sys.argv[1])
