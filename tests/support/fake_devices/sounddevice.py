"""Stands in for PortAudio in the engine process. FAKE_SOUND names a folder through which a test steers it:

`devices` has a name per line, the first being the default; `rate` the only rate accepted. What is played is
appended to `played`, as float32 stereo.
"""

import os
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np

_FOLDER = Path(os.environ["FAKE_SOUND"]) if "FAKE_SOUND" in os.environ else None
_FRAMES = 512


class PortAudioError(Exception):
    pass


def _setting(name, otherwise):
    path = _FOLDER and _FOLDER / name
    return path.read_text(encoding="utf-8").splitlines() if path and path.exists() else otherwise


_NAMES = _setting("devices", ["Loudspeakers"])
default = SimpleNamespace(device=(-1, 0 if _NAMES else -1))


def query_devices(kind=None):
    devices = [
        {"name": name, "index": index, "max_output_channels": 2, "default_samplerate": 22050.0}
        for index, name in enumerate(_NAMES)
    ]
    return devices[0] if kind else devices


class OutputStream:
    def __init__(self, device, samplerate, channels, dtype, latency, callback):
        if _setting("rate", [str(samplerate)]) != [str(samplerate)]:
            raise PortAudioError("Invalid sample rate")
        self._name, self._rate, self._callback = _NAMES[device], samplerate, callback
        self.latency, self.active = latency, False

    def start(self):
        self.active = True
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        due = time.monotonic()
        while self._name in _setting("devices", _NAMES):
            out = np.zeros((_FRAMES, 2), np.float32)
            clock = SimpleNamespace(currentTime=0.0, outputBufferDacTime=0.0)
            self._callback(out, _FRAMES, clock, SimpleNamespace(output_underflow=False))
            if _FOLDER:
                with (_FOLDER / "played").open("ab") as file:
                    file.write(out.tobytes())
            due += _FRAMES / self._rate
            time.sleep(max(due - time.monotonic(), 0))
        self.active = False
