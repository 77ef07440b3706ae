"""Tasks for the tests of the workers."""

import os
import time

from gaitvid.core.errors import InputError


def process_id(progress):
    progress("Half", 0.5)
    return os.getpid()


def refuse(progress):
    raise InputError("walk.mp4 is empty.")


def divide_by_zero(progress):
    return 1 / 0


def crash(progress):
    os._exit(139)


def work_forever(reporting, progress):
    progress("Working", 0.1)
    while True:
        time.sleep(0.01)
        if reporting:
            progress("Working", 0.1)
