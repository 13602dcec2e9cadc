"""Delimited text as cells, and columns of cells as numbers or as codes.

Cell i is text[bounds[i]:bounds[i + 1]], without its quotes or the spaces at its ends.
"""

from cpython.conversion cimport PyOS_string_to_double
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy, memset

from agerep._core.arena cimport Arena
from agerep._core.interrupt cimport tick

cdef enum:
    QUOTE = 34
    SPACE = 32
    TAB = 9
    LF = 10
    CR = 13

cdef double POWERS[16]
POWERS[:] = [10.0 ** k for k in range(16)]


def split(
    const unsigned char[::1] data, unsigned char mark, Py_ssize_t longest, unsigned char[::1] text,
    Py_ssize_t[::1] bounds, Py_ssize_t[::1] firsts, Py_ssize_t[::1] lines,
):
    """Row r has the cells from firsts[r] to firsts[r + 1], and begins on lines[r].

    Empty rows, and empty cells at a row's end, are left out. A space as `mark` is any blanks.
    Returns the number of rows, and the line of a row that is too long or has an open quote, or 0.
    """
    cdef Py_ssize_t i = 0, n = data.shape[0], used = 0, cells = 0, rows = 0, line = 1
    cdef Py_ssize_t start, kept, wrong = 0
    cdef unsigned char c, other = TAB if mark == SPACE else mark
    with nogil:
        bounds[0] = firsts[0] = 0
        while i < n and not wrong:
            start, kept, lines[rows] = i, cells, line
            while True:
                while i < n and (data[i] == SPACE or (data[i] == TAB and mark != TAB)):
                    i += 1
                if i < n and data[i] == QUOTE:
                    while True:
                        i += 1
                        if i >= n or i - start > longest:
                            wrong = lines[rows]
                            break
                        c = data[i]
                        if c == QUOTE:
                            i += 1
                            if i == n or data[i] != QUOTE:
                                break
                        line += c == LF or (c == CR and (i + 1 == n or data[i + 1] != LF))
                        if used > bounds[cells] or c > SPACE:
                            text[used], used = c, used + 1
                while i < n:
                    c = data[i]
                    if c == mark or c == LF or c == CR or c == other:
                        break
                    text[used], used, i = c, used + 1, i + 1
                while used > bounds[cells] and text[used - 1] in (SPACE, TAB, LF, CR):
                    used -= 1
                cells += 1
                bounds[cells] = used
                if used > bounds[cells - 1]:
                    kept = cells
                i += 1
                if i > n or data[i - 1] == LF or data[i - 1] == CR or wrong:
                    break
            if i < n and data[i - 1] == CR and data[i] == LF:
                i += 1
            if i - start > longest:
                wrong = lines[rows]
            line, cells = line + 1, kept
            if kept > firsts[rows]:
                rows += 1
                firsts[rows] = kept
            tick(3 * (i - start))
    return rows, wrong


cpdef enum Form:
    WHOLE
    POINT
    POINT_OR_THOUSANDS      # such as 1.234
    COMMA
    COMMA_OR_THOUSANDS
    EMPTY
    OTHER


def numbers(
    const unsigned char[::1] text, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] ends,
    unsigned char[::1] forms, double[::1] out,
):
    """Read each cell that is a sign, digits and at most one mark, taking that mark as decimal."""
    cdef Py_ssize_t row, i, first, mark, size, digits
    cdef uint64_t whole
    cdef unsigned char c
    cdef char copy[48]
    cdef Form form
    for row in range(starts.shape[0]):
        size, out[row] = ends[row] - starts[row], 0
        form = EMPTY if size == 0 else OTHER if size > 40 else WHOLE
        first, mark, whole = starts[row] + (size > 1 and text[starts[row]] == 45), -1, 0
        for i in range(first, ends[row] if form == WHOLE else first):
            c = text[i]
            if 48 <= c <= 57:
                whole = 10 * whole + (c - 48)
            elif (c == 46 or c == 44) and mark < 0:
                form, mark = POINT if c == 46 else COMMA, i
            else:
                form = OTHER
                break
        digits = ends[row] - first - (mark >= 0)
        if form < EMPTY and digits == 0:
            form = OTHER
        if form < EMPTY:
            if digits <= 15:    # both are exact, so the quotient is rounded once
                out[row] = whole / POWERS[ends[row] - 1 - mark if mark >= 0 else 0]
            else:
                memcpy(copy, &text[first], ends[row] - first)
                copy[ends[row] - first] = 0
                if mark >= 0:
                    copy[mark - first] = 46
                out[row] = PyOS_string_to_double(copy, NULL, NULL)
            if first > starts[row]:
                out[row] = 0 - out[row]
            if ends[row] - mark == 4 and 0 < mark - first < 4 and text[first] != 48:
                form = <Form>(form + 1)
        forms[row] = form
        if row % 1024 == 0:
            tick(4e4)


def count_bytes(const unsigned char[::1] data, unsigned char mark):
    """How many line ends there are at most, and how many delimiters."""
    cdef Py_ssize_t i, first = 0, ends = 0, marks = 0
    cdef unsigned char other = TAB if mark == SPACE else mark, few_ends, few_marks
    with nogil:
        while first < data.shape[0]:
            few_ends = few_marks = 0    # sums in bytes vectorise best
            for i in range(first, min(first + 240, data.shape[0])):
                few_ends += (data[i] == LF) | (data[i] == CR)
                few_marks += (data[i] == mark) | (data[i] == other)
            first, ends, marks = first + 240, ends + few_ends, marks + few_marks
    return ends, marks


def locate(
    const Py_ssize_t[::1] bounds, const Py_ssize_t[::1] firsts, Py_ssize_t position,
    Py_ssize_t[::1] starts, Py_ssize_t[::1] ends,
):
    """Where one column's cells lie. A row that stops short has an empty cell there."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(starts.shape[0]):
            starts[row] = bounds[min(firsts[row] + position, firsts[row + 1])]
            ends[row] = bounds[min(firsts[row] + position + 1, firsts[row + 1])]


cdef struct Slot:
    uint64_t key
    Py_ssize_t code     # from 1; 0 if it is free


cdef inline uint64_t mixed(uint64_t key) noexcept nogil:
    key *= 0x9E3779B97F4A7C15ULL
    return key ^ key >> 29


def factorise(
    const unsigned char[::1] text, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] ends,
    uint64_t salt, Py_ssize_t[::1] codes, Py_ssize_t[::1] firsts,
):
    """Number the distinct cells as they appear. firsts[code] = its first row. Returns how many."""
    cdef Arena arena = Arena()
    cdef Py_ssize_t row = 0, i, size, seen, count = 0, slots = 0
    cdef Slot* table = NULL
    cdef uint64_t key, word
    with nogil:
        while row < starts.shape[0]:
            if 2 * count >= slots:
                # Most columns have few values, so a table that fits the cache is tried first.
                row, count, slots = 0, 0, max(2 * slots, 1 << 13)
                while table and slots <= 2 * starts.shape[0]:
                    slots *= 2
                table = <Slot*>arena.take(slots, sizeof(Slot))
                memset(table, 0, slots * sizeof(Slot))
            # The mixing can be undone, so cells of one length and up to 8 bytes share no key.
            key, word, size = salt, 0, ends[row] - starts[row]
            for i in range(size):
                if i % 8 == 0 and i:
                    key = mixed(key ^ word)
                word = word << 8 | text[starts[row] + i]
            key = mixed(mixed(key ^ word) + size)
            i = key & (slots - 1)
            while table[i].code:
                if table[i].key == key:
                    seen = firsts[table[i].code - 1]
                    if ends[seen] - starts[seen] == size and (
                        size <= 8 or not memcmp(&text[starts[seen]], &text[starts[row]], size)
                    ):
                        break
                i = (i + 1) & (slots - 1)
            if not table[i].code:
                firsts[count], count = row, count + 1
                table[i] = Slot(key, count)
            codes[row], row = table[i].code - 1, row + 1
            if row % 1024 == 0:
                tick(3e4)
    return count
