cdef extern from *:
    """
    #if defined(_MSC_VER)
    static __declspec(thread) double agerep_work_done;
    #else
    static _Thread_local double agerep_work_done;
    #endif
    """
    double work_done "agerep_work_done"

cdef int poll() except -1 nogil


cdef inline int tick(double nanoseconds) except -1 nogil:
    """Report roughly how much work was done. Every 30 ms or so, raise if the call should stop."""
    global work_done
    work_done += nanoseconds
    if work_done > 3e7:
        work_done = 0
        poll()
    return 0
