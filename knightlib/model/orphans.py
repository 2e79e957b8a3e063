"""Noticing that the parent process has been killed outright, which tells its children nothing."""

import os
import threading
import time
from collections.abc import Callable


def when_orphaned(parent: int, action: Callable[[], object]) -> None:
    """Call `action`, on a thread of its own, once `parent` is no longer this process's parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        action()

    threading.Thread(target=watch, daemon=True).start()
