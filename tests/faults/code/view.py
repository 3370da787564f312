import numpy as np


def first(work, n):
    work[:] = 5
    return work[:n]  # a view of an argument


def method(task):
    x = task.call(first, np.zeros(task.size + 1, np.int64), task.size)
    _scratch = np.full(task.size + 1, 9)  # any later array of that size
    return x


def plain(task):
    x = first(np.zeros(task.size + 1, np.int64), task.size)
    _scratch = np.full(task.size + 1, 9)
    return x
