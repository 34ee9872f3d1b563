"""Work that the window needs done but must not wait for."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar, cast

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from syncplayer.errors import Cancelled, SyncPlayerError
from syncplayer.progress import Progress

_REMEMBERED = 160
_Result = TypeVar("_Result")


class Background(QObject):
    """Runs functions in worker threads. Its callbacks and signals arrive on the window's thread."""

    arrived = Signal()
    failed = Signal(object)
    _finished = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool, self._long_pool = ThreadPoolExecutor(2, "background"), ThreadPoolExecutor(4, "errand")
        self._closing = threading.Event()
        self._fetched: OrderedDict[Hashable, object] = OrderedDict()
        self._has_turn: Hashable | None = None
        self.pending = 0
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        work: Callable[[Progress], _Result],
        then: Callable[[_Result], object],
        otherwise: Callable[[BaseException], object] | None = None,
        *,
        is_long: bool = False,
        after_ms: int = 0,
    ) -> None:
        """Run a function in a worker thread and pass its result to a callback.

        An error goes to `otherwise` if that is given, and else to the signal `failed`. Jobs marked `is_long`
        use a separate pool, so that they cannot hold up quick ones. A job starts `after_ms` later.
        """

        def start() -> None:
            if not self._closing.is_set():
                (self._long_pool if is_long else self._pool).submit(work, self._progress).add_done_callback(
                    lambda future: self._finished.emit(future, then, otherwise or self.failed.emit)
                )

        self.pending += not self._closing.is_set()
        if after_ms:
            QTimer.singleShot(after_ms, self, start)
        else:
            start()

    def fetch(
        self, cache_key: Hashable, make: Callable[[Progress], _Result]
    ) -> _Result | SyncPlayerError | None:
        """The cached result of a computation, or the error that it raised.

        The first call for a key starts the computation. Until that ends, the result is None.
        """

        def remember(result: object) -> None:
            self._fetched[cache_key] = result
            self._has_turn = None if self._has_turn == cache_key else self._has_turn
            while len(self._fetched) > _REMEMBERED:
                self._fetched.popitem(last=False)
            self.arrived.emit()

        def excuse(error: BaseException) -> None:
            if not isinstance(error, SyncPlayerError):
                self.failed.emit(error)
            remember(
                error if isinstance(error, SyncPlayerError) else SyncPlayerError("This cannot be shown.")
            )

        if cache_key not in self._fetched:
            self._fetched[cache_key] = None
            self.run(make, remember, excuse)
        self._fetched.move_to_end(cache_key)
        return cast("_Result | SyncPlayerError | None", self._fetched[cache_key])

    def fetch_in_turn(
        self, makers: Mapping[Hashable, Callable[[Progress], _Result]]
    ) -> list[_Result | SyncPlayerError | None]:
        """Like `fetch` for several keys.

        They are computed one at a time, so that a thread stays free for quick jobs.
        """
        results = []
        for cache_key, make in makers.items():
            is_held_back = cache_key not in self._fetched and self._has_turn is not None
            if cache_key not in self._fetched and not is_held_back:
                self._has_turn = cache_key
            results.append(None if is_held_back else self.fetch(cache_key, make))
        return results

    @property
    def is_fetching(self) -> bool:
        return self._has_turn is not None

    def forget(self) -> None:
        self._fetched.clear()
        self._has_turn = None

    def close(self) -> None:
        self._closing.set()
        for pool in (self._pool, self._long_pool):
            pool.shutdown(cancel_futures=True)

    def _progress(self, _fraction: float) -> None:
        if self._closing.is_set():
            raise Cancelled

    def _deliver(
        self, future: Future[Any], then: Callable[[Any], object], otherwise: Callable[[BaseException], object]
    ) -> None:
        self.pending -= 1
        if self._closing.is_set():
            return
        if error := future.exception():
            otherwise(error)
        else:
            then(future.result())
