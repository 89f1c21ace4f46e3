"""Kept plans save allocations, take bounded memory, and never answer for another call."""

import itertools

import smalti
from support import DTYPES, assert_same, linux_only, noise, run_python

PRELUDE = """
import numpy as np
import smalti

# 36 MiB, which the C library would take fresh from the system each time.
array, out = np.ones((2304, 2048, 4), np.uint16), np.ones((2304, 2048, 4), np.uint16)

def run(strength):
    smalti.apply(array, [f"light:radius=9,strength={strength}"] * 2, out=out, threads=1)

def mebibytes(field):
    return next(int(line.split()[1]) // 1024 for line in open("/proc/self/status") if line.startswith(field))
"""


@linux_only
def test_a_repeated_chain_allocates_no_image():
    code = """
import resource

def page_faults(strength):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    run(strength)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

print(page_faults(1), page_faults(1))
"""
    first, second = map(int, run_python(PRELUDE + code).split())
    assert second < first / 10


@linux_only
def test_kept_memory_is_bounded():
    code = """
before = mebibytes("VmRSS")
for strength in range(1, 7):
    run(strength)
print(mebibytes("VmRSS") - before)
"""
    assert int(run_python(PRELUDE + code)) <= 128


def test_calls_that_differ_in_one_thing_do_not_share_a_plan():
    calls = list(itertools.product([(9, 8, 4), (8, 9, 4)], DTYPES, [True, False], ["box", "box:radius=2"]))

    def result(call, threads):
        shape, dtype, alpha, text = call
        return smalti.apply(noise(shape, dtype), text, alpha=alpha, threads=threads)

    # Each thread count has an engine of its own, and so has no plans yet.
    expected = {call: result(call, threads) for threads, call in enumerate(calls, 100)}
    for pair in itertools.product(calls, repeat=2):
        for call in pair:
            assert_same(result(call, 1), expected[call])
