"""Stopping a task even when it is stuck in a plug-in's code, which never checks for a request to stop."""

import ctypes
from concurrent.futures import wait
from typing import Any

from dapviz.core.progress import Task
from dapviz.engine.plugins.asking import RUNNING_THREADS, Interrupted

GRACE_SECONDS = 1.0  # how long a task gets to end after each request to stop
MAX_INTERRUPTS = 3


def stop_and_wait(task: Task[Any]) -> None:
    """Stop the task and wait for it to end. If it is running a plug-in, raise an exception inside the plug-in.

    An exception cannot interrupt a blocking call such as `time.sleep` or `input`. After `MAX_INTERRUPTS` attempts this
    function therefore returns with the task still running, so that the caller can give the task's slot to other work.
    """
    task.progress.stop()
    interrupts = 0
    while interrupts < MAX_INTERRUPTS and not wait([task.future], GRACE_SECONDS).done:
        found_plugin = _interrupt_plugins(task)
        if found_plugin:  # Built-in code stops by itself, so the wait for it has no limit.
            interrupts += 1


def _interrupt_plugins(task: Task[Any]) -> bool:
    """Raise `Interrupted` in each thread that is running a plug-in for the task, and return whether there was any."""
    thread_ids = [thread_id for thread_id, signal in RUNNING_THREADS.copy().items() if signal is task.progress.signal]
    for thread_id in thread_ids:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread_id), ctypes.py_object(Interrupted))
    return bool(thread_ids)
