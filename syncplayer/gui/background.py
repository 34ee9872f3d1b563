"""Work that the window needs done but must not wait for."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar, cast

from PySide6.QtCore import QObject, Qt, Signal

from syncplayer.errors import Cancelled, SyncPlayerError
from syncplayer.progress import Progress

_REMEMBERED = 160
_Result = TypeVar("_Result")


class Background(QObject):
    """Callbacks and signals come on the window's thread."""

    arrived = Signal()
    failed = Signal(object)
    _finished = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool, self._long_pool = ThreadPoolExecutor(2, "background"), ThreadPoolExecutor(4, "errand")
        self._closing = threading.Event()
        self._fetched: OrderedDict[Hashable, object] = OrderedDict()
        self._has_turn: Hashable | None = None
        self.pending = 0
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self, work: Callable[[Progress], _Result], then: Callable[[_Result], object], *, is_long: bool = False
    ) -> None:
        """Work that may take minutes has threads of its own, so that no view waits for it."""
        if not self._closing.is_set():
            self.pending += 1
            (self._long_pool if is_long else self._pool).submit(work, self._progress).add_done_callback(
                lambda future: self._finished.emit(future, then)
            )

    def attempt(
        self, work: Callable[[Progress], _Result], then: Callable[[_Result | SyncPlayerError], object]
    ) -> None:
        """Like `run`, but an expected error goes to `then` as the result."""

        def result_or_error(progress: Progress) -> _Result | SyncPlayerError:
            try:
                return work(progress)
            except SyncPlayerError as error:
                return error

        self.run(result_or_error, then)

    def fetch(self, key: Hashable, make: Callable[[Progress], _Result]) -> _Result | SyncPlayerError | None:
        """The remembered result, or why there is none; None while it is being made."""

        def remember(result: object) -> None:
            self._fetched[key] = result
            self._has_turn = None if self._has_turn == key else self._has_turn
            while len(self._fetched) > _REMEMBERED:
                self._fetched.popitem(last=False)
            self.arrived.emit()

        if key not in self._fetched:
            self._fetched[key] = None
            self.attempt(make, remember)
        self._fetched.move_to_end(key)
        return cast("_Result | SyncPlayerError | None", self._fetched[key])

    def fetch_in_turn(
        self, makers: Mapping[Hashable, Callable[[Progress], _Result]]
    ) -> list[_Result | SyncPlayerError | None]:
        """`fetch` for each, starting one at a time, so that a thread stays free for quick jobs."""
        results = []
        for key, make in makers.items():
            is_held_back = key not in self._fetched and self._has_turn is not None
            if key not in self._fetched and not is_held_back:
                self._has_turn = key
            results.append(None if is_held_back else self.fetch(key, make))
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

    def _progress(self, _share: float) -> None:
        if self._closing.is_set():
            raise Cancelled

    def _deliver(self, future: Future[Any], then: Callable[[Any], object]) -> None:
        self.pending -= 1
        if self._closing.is_set():
            return
        if error := future.exception():
            self._has_turn = None
            self.failed.emit(error)
        else:
            then(future.result())
