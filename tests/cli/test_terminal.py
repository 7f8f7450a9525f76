import errno
import sys

import pytest

from drfjssp_pymoo.cli import terminal


@pytest.fixture
def shell(monkeypatch):
    def use(name):
        monkeypatch.setattr(sys, "platform", "linux" if name == "bash" else "win32")
        for variable, owner in {"PROMPT": "cmd", "MSYSTEM": "git bash"}.items():
            monkeypatch.delenv(variable, raising=False)
            if name == owner:
                monkeypatch.setenv(variable, "set")

    return use


@pytest.mark.parametrize(
    ("name", "argument", "typed"),
    [
        ("bash", "my lab.xlsx", "'my lab.xlsx'"),
        ("git bash", r"plans\lab.xlsx", r"'plans\lab.xlsx'"),
        ("cmd", r"C:\Pläne\lab.xlsx", r"C:\Pläne\lab.xlsx"),
        ("cmd", "2027-03-01 06:00", '"2027-03-01 06:00"'),
        ("cmd", "R&D.xlsx", '"R&D.xlsx"'),
        ("cmd", r"\\host\c$\lab.xlsx", r'"\\host\c$\lab.xlsx"'),
        ("powershell", "Anna's lab.xlsx", '"Anna\'s lab.xlsx"'),
        ("powershell", "a,b.xlsx", '"a,b.xlsx"'),
        ("powershell", "Anna's $5.xlsx", "'Anna''s $5.xlsx'"),
    ],
)
def test_an_argument_is_quoted_for_the_shell(shell, name, argument, typed):
    shell(name)
    assert terminal.quoted(argument) == typed


def test_the_command_after_template_can_be_pasted_into_cmd(shell, drfjssp):
    shell("cmd")
    assert 'drfjssp solve "my lab" --out plan' in drfjssp("template", "my lab").out


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
def test_a_reader_that_has_left_is_no_error(number, monkeypatch, tmp_path):
    def fail(text):
        raise OSError(number, "the pipe is closed")

    with (tmp_path / "out").open("w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(stream, "write", fail)
        terminal.say("lost")
        patch.undo()
        terminal.write(stream, "what follows goes nowhere")
    assert (tmp_path / "out").read_text() == ""
