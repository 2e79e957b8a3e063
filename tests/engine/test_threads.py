import threading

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
