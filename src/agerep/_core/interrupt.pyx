"""Lets Ctrl-C stop a kernel, on the main thread or on a worker."""

from cpython.exc cimport PyErr_CheckSignals

import threading

cdef object local = threading.local()


def stop_when(event):
    """Make kernels on this thread give up once `event` is set. Signals reach the main one only."""
    local.event = event


cdef int poll() except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        event = getattr(local, "event", None)
        if event is not None and event.is_set():
            raise InterruptedError
    return 0
