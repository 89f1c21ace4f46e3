"""The GIL, calls from several threads, limits on threads, and fork."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import smalti
from support import CHAIN, assert_same, linux_only, noise, run_python

# `LARGE` and `BATCH` are large enough to enter the pools, which `started` proves.
PRELUDE = """
import multiprocessing, os, signal, threading, time
import numpy as np
import smalti

random = np.random.default_rng(0)
LARGE = random.integers(0, 256, (1200, 1600, 3), np.uint8)
BATCH = random.integers(0, 256, (4000, 16, 16, 3), np.uint8)

def thread_ids():
    return set(os.listdir("/proc/self/task"))

def started(array, expected=None, **options):
    before = thread_ids()
    result = smalti.gaussian(array, **options)
    assert expected is None or np.array_equal(result, expected)
    return len(thread_ids() - before)

def forked(child):
    pid = os.fork()
    if pid == 0:
        signal.alarm(60)
        try:
            os._exit(child())
        finally:
            os._exit(99)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
"""


def test_the_gil_is_released():
    array, out = noise((200, 200, 3)), np.empty((200, 200, 3), np.uint8)
    interrupted, calls = [], []

    def work():
        while not interrupted and len(calls) < 1000:
            calls.append(smalti.apply(array, "box", out=out, backend="scalar"))

    interval = sys.getswitchinterval()
    # The interpreter will not take the GIL from the worker, so this thread goes on only when the worker lets go.
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        interrupted.append(True)
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert 0 < len(calls) < 1000


def test_threads_with_different_settings_share_an_input():
    array = noise((300, 400, 3))
    expected = smalti.apply(array, CHAIN, backend="scalar")
    backends = ["scalar", "rayon", "simd", "simd-rayon"]
    settings = [
        {"backend": b, "isa": i, "threads": t} for b in backends for i in ("auto", "portable") for t in (1, 2, 7)
    ]
    with ThreadPoolExecutor(6) as pool:
        for result in pool.map(lambda options: smalti.apply(array, CHAIN, **options), settings * 2):
            assert_same(result, expected)


def test_threads_write_tiles_of_one_output():
    array, out, expected = noise((400, 600, 3)), np.zeros((400, 600, 3), np.uint8), np.zeros((400, 600, 3), np.uint8)
    tiles = [np.s_[y : y + 200, x : x + 75] for y in (0, 200) for x in range(0, 600, 75)]
    for tile in tiles:
        expected[tile] = smalti.apply(array[tile], CHAIN)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda tile: smalti.apply(array[tile], CHAIN, out=out[tile]), tiles))
    assert_same(out, expected)


@linux_only
@pytest.mark.parametrize(
    ("call", "variable", "expected"),
    [
        ("started(LARGE, threads=3)", "", 2),
        ("started(LARGE, threads=1)", "", 0),
        ("started(LARGE)", " 3 ", 2),
        ("started(LARGE)", "1", 0),
        ("started(LARGE, threads=2)", "4", 1),
        ("started(LARGE, backend='simd')", "4", 0),
        ("started(LARGE) + started(LARGE)", "3", 2),
        ("started(BATCH)", "3", 2),
        ("started(BATCH, threads=1)", "3", 0),
        ("started(BATCH, backend='simd')", "3", 0),
        ("started(BATCH[0])", "3", 0),
        ("os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]) or started(LARGE)", "", 0),
    ],
)
def test_limits(call, variable, expected):
    assert run_python(f"{PRELUDE}\nprint({call})", SMALTI_THREADS=variable) == str(expected)


@linux_only
def test_refused_threads_leave_the_work_to_the_calling_one():
    code = """
import resource

expected = [smalti.gaussian(array, threads=1) for array in (LARGE, BATCH)]
resource.setrlimit(resource.RLIMIT_NPROC, (1, 1))
if os.geteuid() == 0:
    os.setuid(65534)  # The limit does not bind root.
print(started(LARGE, expected[0], threads=3), started(BATCH, expected[1], threads=3))
"""
    assert run_python(PRELUDE + code) == "0 0"


@linux_only
def test_a_sweep_over_thread_counts_leaves_few_threads():
    code = """
before = thread_ids()
for threads in range(12, 1, -1):
    smalti.gaussian(LARGE, threads=threads)
while len(thread_ids() - before) > 4 + 3 + 2 + 1:
    time.sleep(0.01)
print(len(thread_ids() - before))
"""
    assert run_python(PRELUDE + code) == "10"


@linux_only
@pytest.mark.parametrize("array", ["LARGE", "BATCH"])
def test_children_and_grandchildren_start_their_own_threads(array):
    code = f"""
expected = smalti.gaussian({array}, threads=1)
use = lambda: started({array}, expected)
print(use(), forked(use), forked(lambda: use() + forked(use)), use())
"""
    assert run_python(PRELUDE + code, SMALTI_THREADS="3") == "2 2 4 0"


@linux_only
def test_a_multiprocessing_pool():
    code = """
assert started(LARGE) == 1
with multiprocessing.get_context("fork").Pool(2) as pool:
    print([np.array_equal(result, smalti.gaussian(LARGE)) for result in pool.map(smalti.gaussian, [LARGE] * 3)])
"""
    assert run_python(PRELUDE + code, SMALTI_THREADS="2") == "[True, True, True]"


@linux_only
def test_a_fork_while_other_threads_are_filtering():
    code = """
image, stop = LARGE, threading.Event()
expected = smalti.gaussian(image, threads=1)

def churn(array):
    while not stop.is_set():
        for threads in range(2, 8):
            smalti.gaussian(array, threads=threads)

workers = [threading.Thread(target=churn, args=[array]) for array in (image, BATCH[:500])]
for worker in workers:
    worker.start()
print({forked(lambda: started(image, expected, threads=2)) for _ in range(20)})
stop.set()
"""
    assert run_python(PRELUDE + code) == "{1}"
