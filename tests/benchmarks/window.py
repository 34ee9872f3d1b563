"""How quick the real window is, and whether its sound ever drops out. Needs Xvfb, PulseAudio and ALSA's plugins.

usage: python -m tests.benchmarks.window WORK [VERSIONS]
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from itertools import pairwise
from pathlib import Path


def report(text):
    print(text, flush=True)


def spin(condition):
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer = QEventLoop(), QTimer(interval=5)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()


def pause(seconds):
    until = time.monotonic() + seconds
    spin(lambda: time.monotonic() > until)


def own_memory_mb():
    """Without mapped files, which the system takes back when it needs to."""
    return int(Path("/proc/self/status").read_text().split("RssAnon:")[1].split()[0]) // 1024


def while_analysing(tone, paths):
    """Play a steady tone while the work is added and analysed, and save the result."""
    from syncplayer.gui.application import start_window

    window = start_window([Path(tone)], is_demo=False)
    bench, ticks = window.bench, []
    spin(lambda: bench.study.consensus and bench.transport.player.device_in_use)
    bench.set_options(matches_loudness=False)
    bench.transport.toggle()
    pause(1)
    window.files.open_paths([Path(path) for path in paths])
    spin(
        lambda: ticks.append(time.perf_counter()) or not (bench.document.is_busy or bench.background.pending)
    )
    longest_ms = 1000 * max(later - earlier for earlier, later in pairwise(ticks))
    report(
        f"analysis: {ticks[-1] - ticks[0]:.1f} s, event loop blocked at most {longest_ms:.0f} ms, {bench.transport.player.underruns} underruns"
    )
    bench.document.project.mark_saved(Path(tone), "")
    window.close()


def longest_block_ms(bench, action):
    """The longest wait of the event loop from an action until all that it has started is done and drawn."""
    from PySide6.QtCore import QTimer

    ticks, busy_at = [time.perf_counter()], [time.perf_counter()]

    def has_settled():
        ticks.append(time.perf_counter())
        if bench.document.is_busy or bench.background.pending or ticks[-1] - ticks[-2] > 0.02:
            busy_at.append(ticks[-1])
        return ticks[-1] - busy_at[-1] > 0.3

    QTimer.singleShot(0, action)
    spin(has_settled)
    return round(1000 * max(later - earlier for earlier, later in pairwise(ticks)))


def while_working(project):
    """Open each tab for the first time, edit, and find the bars once the score is removed."""
    from syncplayer.gui.actions.bar_actions import find_bars, tap_at_playhead
    from syncplayer.gui.application import start_window
    from syncplayer.project.edits.label_edits import set_label
    from syncplayer.project.edits.timing_edits import add_pin
    from syncplayer.project.edits.version_edits import remove_version

    window = start_window([], is_demo=False)
    bench, tabs = window.bench, window.tabs
    spin(window.windowHandle().isExposed)
    report(
        f"opening the project {longest_block_ms(bench, partial(window.files.open_paths, [Path(project)]))} ms"
    )
    bench.transport.toggle()

    def measure(actions):
        report(", ".join(f"{name} {longest_block_ms(bench, each)} ms" for name, each in actions.items()))

    def pin():
        version = next(each for each in bench.study.work.versions if each != bench.study.work.axis)
        place_s = bench.study.placement(version).time_map.nearest_place(60)
        return add_pin(bench.study.work, version, 60.6, place_s)

    measure({tabs.tabText(tab): partial(tabs.insist_on, tab) for tab in [*range(1, tabs.count()), 0]})
    measure(
        {
            "a chord": lambda: bench.edit(lambda: set_label(bench.selection.layer, (20, 22), "C:maj")),
            "undo": bench.document.undo,
            "a pin": lambda: bench.edit(pin),
            "removing the score": lambda: bench.edit(
                lambda: remove_version(bench.study, bench.study.work.score)
            ),
            "Find bars": lambda: find_bars(bench),
            "a tapped bar": lambda: tap_at_playhead(bench, True),
        }
    )
    report(f"{len(bench.study.grid.bars)} bars found, {bench.transport.player.underruns} underruns")
    bench.document.project.mark_saved(Path(project), "")
    window.close()


def while_playing(project, began):
    gc.disable()  # As the command does, until the window is up.
    import numpy as np

    from syncplayer.gui.application import start_window

    window = start_window([Path(project)], is_demo=False)
    bench, application = window.bench, sys.modules["PySide6.QtWidgets"].QApplication
    spin(window.windowHandle().isExposed)
    shown_s = time.time() - began
    spin(lambda: bench.transport.version and bench.transport.player.device_in_use)
    report(f"window up in {shown_s:.2f} s, playable in {time.time() - began:.2f} s")
    spin(lambda: not (bench.document.is_busy or bench.background.pending))
    memory_mb = own_memory_mb()

    def frames_ms(step, count):
        durations = []
        for index in range(count):
            time.sleep(0.016)
            start = time.perf_counter()
            step(index)
            application.processEvents()
            application.processEvents()
            durations.append(1000 * (time.perf_counter() - start))
        return f"median {np.median(durations):.1f} ms, 99th percentile {np.percentile(durations, 99):.1f} ms"

    bench.transport.toggle()
    for tab in (0, 1):
        window.tabs.setCurrentIndex(tab)
        pause(0.5)
        zooming = frames_ms(lambda index: bench.zoom.magnify(1.25 if index % 40 < 20 else 0.8, 0.3), 120)
        bench.zoom.show_fractions(0, 0.06)
        report(f"{window.tabs.tabText(tab)}: zooming {zooming}; playing {frames_ms(lambda _: None, 300)}")
    window.tabs.setCurrentIndex(0)  # The next start opens the tab that was last shown.
    report(f"memory: {memory_mb} MB when open, {own_memory_mb()} MB after playing and zooming")
    window.close()


def main(work, count):
    import numpy as np
    import soundfile

    from tests.benchmarks.corpus import analysed, recordings
    from tests.benchmarks.speed import many_versions

    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = os.environ | {
            f"XDG_{name}": str(scratch) for name in ("RUNTIME_DIR", "CONFIG_HOME", "STATE_HOME")
        }

        def serve(command, **options):
            server = stack.enter_context(
                subprocess.Popen(command.split(), env=environment, stderr=subprocess.DEVNULL, **options)
            )
            stack.callback(server.terminate)
            return server

        def child(cache, *words):
            own = {"SYNCPLAYER_CACHE_DIR": str(cache), "QT_QPA_PLATFORM": "xcb", "OPENBLAS_NUM_THREADS": "1"}
            subprocess.run(
                [sys.executable, "-m", __spec__.name, *map(str, words)], env=environment | own, check=True
            )

        screen = serve("Xvfb -displayfd 1 -screen 0 1440x900x24 -nolisten tcp", stdout=subprocess.PIPE)
        environment["DISPLAY"] = f":{int(screen.stdout.readline())}"
        serve("pulseaudio -n --exit-idle-time=-1 -L module-null-sink -L module-native-protocol-unix")
        files = [work / "score.mid", *(many_versions(work, count, scratch) if count else recordings(work))]
        with analysed(files) as (folder, _):
            child(folder / "cache", "--play", folder / "work.syncplayer", time.time())
            child(folder / "cache", "--work", folder / "work.syncplayer")
        soundfile.write(
            scratch / "tone.flac", 0.5 * np.sin(2 * np.pi * 1000 * np.arange(300 * 44100) / 44100), 44100
        )
        with (scratch / "heard").open("wb") as file:
            recorder = serve(
                "parec -d null.monitor --format=float32le --channels=1 --rate=44100 --latency-msec=10",
                stdout=file,
            )
            child(scratch / "cache", "--analyse", scratch / "tone.flac", *files)
            recorder.terminate()
        heard = np.fromfile(scratch / "heard", np.float32)
        first, last = np.flatnonzero(np.abs(heard) > 0.1)[[0, -1]]
        tone = heard[first + 22050 : last - 22050]
        # In a steady sine each sample follows from the two before it.
        breaks = np.abs(tone[2:] - 2 * np.cos(2 * np.pi * 1000 / 44100) * tone[1:-1] + tone[:-2]) > 0.01
        report(f"at the null sink: {breaks.sum()} broken samples in {len(tone) / 44100:.0f} s")


if __name__ == "__main__":
    if sys.argv[1] == "--play":
        while_playing(sys.argv[2], float(sys.argv[3]))
    elif sys.argv[1] == "--work":
        while_working(sys.argv[2])
    elif sys.argv[1] == "--analyse":
        while_analysing(sys.argv[2], sys.argv[3:])
    else:
        main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0)
