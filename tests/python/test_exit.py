"""The process survives its own exit and the end of its memory, whatever its threads are doing."""

import subprocess
import sys

import pytest

START = """
import gc, io, os, threading, time, numpy as np, ondelet as od
small = np.random.default_rng(0).integers(0, 99, (64, 64), np.uint8)
large = np.tile(small, (9, 9))
data = od.encode(large, effort="fast")
"""


def outcome(code):
    done = subprocess.run([sys.executable, "-c", START + code], capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "call",
    [
        "od.encode(small)",
        "od.encode(large, quality=50, threads=2)",
        "od.encode(small, progress=lambda _: time.sleep(0.01))",
        "od.imread(Slow(data), threads=2)",
        "od.info(Slow(data))",
        "od.packets(small, cost=lambda band: time.sleep(0.01) or 1.0)",
        "od.dwt(large).inverse()",
    ],
)
def test_exit_while_daemon_threads_are_in_the_library(call):
    # The destructor keeps the interpreter in its exit until the threads have asked for the GIL, and then codes too.
    code = f"""
class Slow(io.BytesIO):
    def read(self, count):
        time.sleep(0.005)
        return super().read(count)

class Last:
    def __del__(self, sleep=time.sleep, read=od.imread, file=io.BytesIO(data), write=os.write):
        sleep(0.1)
        write(1, b"%d" % read(file, threads=2).size)

def work(started):
    started.set()
    while True:
        {call}

{call}
gc.set_threshold(0)
last = Last()
last.cycle = last
del last
for _ in range(2):
    threading.Thread(target=work, args=[started := threading.Event()], daemon=True).start()
    started.wait()
time.sleep(0.03)
"""
    assert outcome(code) == (0, str(576**2), "")


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
def test_new_threads_without_memory_give_a_result_or_a_memory_error():
    # A forked child starts its threads on the stacks of its parent's, so they start though nothing can be allocated.
    code = """
import resource
lossy = od.encode(large, quality=50, effort="fast", threads=3)
calls = [
    lambda: od.decode(lossy, threads=3),
    lambda: od.imread(io.BytesIO(data), threads=3),
    lambda: od.upscale(large[:200, :200], threads=3),
    lambda: od.denoise(large[:300, :300], effort="fast", threads=3),
    lambda: od.emd(large[:100, :100], max_imfs=1, threads=3),
]
for call in calls:
    for room in (0, 2**14, 2**17, 2**20):
        if not os.fork():
            size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + room
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
            try:
                call()
            except MemoryError:
                pass
            os._exit(0)
        assert (status := os.wait()[1]) == 0, (calls.index(call), room, status)
"""
    status, _, errors = outcome(code)
    assert status == 0, errors
