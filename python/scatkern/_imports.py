"""Imports that happen inside a call, such as that of NumPy at the first one."""

import importlib
import signal
import threading
from types import ModuleType


def import_whole(name: str) -> ModuleType:
    """Imports a module, and holds Ctrl-C back until that is done.

    Python drops a KeyboardInterrupt that arrives while it releases the lock of an import, and NumPy turns some into
    other errors. The long call that follows would then run on.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        return importlib.import_module(name)
    arrived: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: arrived.append(number))
    try:
        return importlib.import_module(name)
    finally:
        signal.signal(signal.SIGINT, handler)
        if arrived:
            handler(signal.SIGINT, None)
