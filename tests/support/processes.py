import time

import psutil


def wait_until(condition, patience_s=30):
    deadline_s = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.005)


def is_running(process_id):
    try:
        return psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def children_of(process_id):
    return [each.pid for each in psutil.Process(process_id).children(recursive=True) if is_running(each.pid)]


def square_or_fail(number):
    """A task for other processes: 3 raises, and 4 ends its process."""
    if number == 4:
        psutil.Process().kill()
    return number**2 // (number != 3)
