"""Child processes, with the ways of Windows simulated."""

import errno
import io
import os
import pickle
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from drfjssp_pymoo.child_process import end_child, send, start_child

CHILD = """
import os, pickle
from drfjssp_pymoo.child_process import connect

pipe = os.fstat(0)
requests, answers = connect()
while True:
    request = requests.get()
    print("noise", flush=True)
    stdin_is_the_pipe = os.fstat(0).st_mode == pipe.st_mode
    pickle.dump((request, stdin_is_the_pipe), answers)
    answers.flush()
"""


@pytest.fixture
def child(tmp_path, monkeypatch):
    (tmp_path / "echo.py").write_text(CHILD)
    monkeypatch.syspath_prepend(tmp_path)
    child = start_child("echo")
    yield child
    end_child(child)


def ask(child, request):
    assert send(child, request)
    return pickle.load(child.stdout)


def test_the_pipe_that_a_thread_waits_on_is_not_standard_input(child):
    """On Windows, a library that inspects that pipe while it loads would wait for ever."""
    assert ask(child, "one") == ("one", False)


def test_a_child_ends_when_its_parent_does(child):
    ask(child, "one")
    child.stdin.close()
    assert child.wait(300) == 1


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_a_child_outlives_a_ctrl_c_that_reaches_it(child):
    ask(child, "one")
    assert os.getpgid(child.pid) != os.getpgrp()
    child.send_signal(signal.SIGINT)
    assert ask(child, "two")[0] == "two"


def test_on_windows_a_child_gets_a_process_group_of_its_own(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
        windows.setattr(subprocess, "Popen", lambda command, **options: options)
        options = start_child("echo")
    assert options["creationflags"] == 0x200
    assert "start_new_session" not in options


def test_sending_to_a_child_that_has_ended(child):
    child.kill()
    child.wait()
    assert not send(child, bytes(2**20))
    end_child(child)
    assert not send(child, "once its pipes are closed")


def child_whose_pipe_raises(number):
    class Pipe(io.RawIOBase):
        def writable(self):
            return True

        def write(self, content):
            raise OSError(number, os.strerror(number))

    pipe = io.BufferedWriter(Pipe())
    return SimpleNamespace(stdin=pipe, stdout=None, kill=lambda: None, wait=lambda: 1)


def test_on_windows_a_dead_pipe_raises_einval():
    child = child_whose_pipe_raises(errno.EINVAL)
    assert not send(child, "one")
    end_child(child)
    assert child.stdin.closed


def test_another_fault_is_not_taken_for_a_dead_pipe():
    child = child_whose_pipe_raises(errno.ENOMEM)
    with pytest.raises(OSError, match=os.strerror(errno.ENOMEM)):
        send(child, "one")
    end_child(child)
