"""The entry point of the application bundle."""

import os
import sys

from platformdirs import user_cache_path

from syncplayer.children import CHILD_FLAG, run_child
from syncplayer.cli.main import main

# The bundle may be read-only or signed, so compiled kernels are kept elsewhere.
os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("SyncPlayer", appauthor=False) / "compiled"))
if sys.argv[1:2] == [CHILD_FLAG]:
    run_child(*sys.argv[2:])
else:
    sys.exit(main())
