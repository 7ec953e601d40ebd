"""The inside of the compiler's process: it compiles each kernel that is pickled on standard input."""

import gc
import os
import pickle
import signal
import threading
from queue import SimpleQueue
from typing import Any


def serve() -> None:
    """Answer each request with one byte, once the kernel is in the cache."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    gc.set_threshold(100_000, 50, 100)
    from floatline.runtime.dispatch import dispatcher

    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.dup(1)
    os.dup2(2, 1)
    requests: SimpleQueue[tuple[Any, Any]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(inbox))
        finally:  # The parent has gone, however it ended.
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, signature = requests.get()
        dispatcher(function, entry=True).compile(signature)
        os.write(outbox, b".")


if __name__ == "__main__":
    serve()
