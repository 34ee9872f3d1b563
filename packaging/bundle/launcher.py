"""The entry point of the application bundle."""

import ctypes.util
import os
import sys
from pathlib import Path

from platformdirs import user_cache_path

from syncplayer.children import CHILD_FLAG, run_child
from syncplayer.cli.main import main

# The bundle may be read-only or signed, so compiled kernels are kept elsewhere.
os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("SyncPlayer", appauthor=False) / "compiled"))
# sounddevice asks the system's list of libraries for PortAudio, and that does not know of ours.
_portaudio, _find_library = Path(__file__).with_name("libportaudio.so.2"), ctypes.util.find_library
if _portaudio.exists():
    ctypes.util.find_library = lambda name: str(_portaudio) if name == "portaudio" else _find_library(name)
if sys.argv[1:2] == [CHILD_FLAG]:
    run_child(*sys.argv[2:])
else:
    sys.exit(main())
