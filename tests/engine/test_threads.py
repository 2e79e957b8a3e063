import signal
import threading
import time

import pytest

from knightlib.engine.threads import in_parallel


def test_results_keep_their_order_and_no_two_threads_share_a_number():
    together = threading.Barrier(3, timeout=30)

    def job(task, thread):
        together.wait()
        return task, thread

    tasks, threads = zip(*in_parallel(job, "abc", 3), strict=True)
    assert tasks == ("a", "b", "c") and sorted(threads) == [0, 1, 2]


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_in_any_thread_reaches_the_caller(threads):
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda task, _: 1 / task, [1, 2, 0, 3], threads)


def test_an_error_in_another_thread_stops_the_remaining_tasks():
    together = threading.Barrier(2, timeout=30)
    started = []

    def job(task, thread):
        started.append(task)
        together.wait()
        if thread:
            raise ZeroDivisionError
        time.sleep(0.05)

    with pytest.raises(ZeroDivisionError):
        in_parallel(job, range(100), 2)
    assert sorted(started) == [0, 1]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("main_task_seconds", [0, 30], ids=["while it waits", "while it works"])
def test_an_interrupt_is_raised_only_when_the_other_threads_have_ended_their_tasks(main_task_seconds):
    together = threading.Barrier(2, timeout=30)
    ended = []

    def job(task, thread):
        together.wait()
        if thread == 0:
            return time.sleep(main_task_seconds)
        time.sleep(0.05)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.05)
        ended.append(task)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            in_parallel(job, range(2), 2)
        assert len(ended) == 1
    finally:
        signal.signal(signal.SIGINT, earlier)
