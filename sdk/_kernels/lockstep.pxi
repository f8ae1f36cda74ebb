# Engines that run in step: engine/lockstep.h, with a Python function that swaps their rows.

cdef size_t LEAST_KEYS = 28, SWAPS_BEFORE_SHRINKING = 32


cdef size_t width_for(size_t keys) noexcept:
    return SL_HEADER + max(LEAST_KEYS, keys + keys // 8)


class OutOfStep(Exception):
    """A spike came from another engine that was overdue, or of no neuron."""


cdef class Lockstep:
    """The rows that engines swap. Their width follows the most spikes that any has had of late."""

    cdef sl_lockstep link
    cdef object allgather, mine, rows
    cdef Watch watch
    cdef size_t most
    cdef public int64_t swaps, bytes_sent

    def __cinit__(self, size_t engines, allgather):
        self.link.engines, self.allgather = engines, allgather
        self.link.swap, self.link.resize, self.link.context = swap_rows, resize_rows, <void *>self
        self.reset()

    def __dealloc__(self):
        free(self.link.spare)

    @property
    def others_failed(self):
        return bool(self.link.others_failed)

    def reset(self):
        self.swaps = self.bytes_sent = 0
        self.resize(0)

    cdef resize(self, size_t keys):
        width = width_for(keys)
        own, everyones = np.zeros(width, np.int64), np.zeros((self.link.engines, width), np.int64)
        cdef int64_t[::1] mine = own
        cdef int64_t[:, ::1] rows = everyones
        self.mine, self.rows, self.most = own, everyones, keys
        self.link.width, self.link.mine, self.link.rows = width, &mine[0], &rows[0, 0]

    cdef swap(self):
        if self.swaps % SWAPS_BEFORE_SHRINKING == 0:
            if self.link.width > width_for(2 * self.most):
                packed = self.mine
                self.resize(self.most)
                self.mine[:] = packed[: self.link.width]
            self.most = 0
        self.allgather(self.mine, self.rows)
        self.swaps += 1
        self.bytes_sent += 8 * self.link.width * self.link.engines * (self.link.engines - 1)
        for e in range(self.link.engines):
            self.most = max(self.most, <size_t>self.link.rows[e * self.link.width])


cdef int swap_rows(void *context) noexcept with gil:
    cdef Lockstep self = <Lockstep>context
    try:
        self.swap()
    except BaseException as error:
        self.watch.raised = error
        return 1
    return 0


cdef int resize_rows(void *context, size_t keys) noexcept with gil:
    cdef Lockstep self = <Lockstep>context
    try:
        self.resize(keys)
    except BaseException as error:
        self.watch.raised = error
        return 1
    return 0
