"""The real program where streams fail or address space is short, and what it does on Windows."""

import errno
import json
import os
import signal
import subprocess
import sys
import types

import pytest

import motifctl
from motifctl import InputError
from motifctl.campaigns.journal import Journal
from motifctl.runtime.supervisor import Child

MOTIFCTL = [sys.executable, "-m", "motifctl"]
XOR = "a, (a & !b) | (!a & b) / b, (b & !c) | (!b & c) / c, (c & !a) | (!c & a)"

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and ulimit")


def finished(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run(list(map(str, words)), text=True, **pipes | options)


@on_linux
@pytest.mark.parametrize("words", ["--help", "--version", "control --help", "info switch"])
def test_output_that_cannot_be_written(words):
    with open("/dev/full", "w") as full:
        process = finished(*MOTIFCTL, *words.split(), stdout=full)
    assert (process.returncode, process.stderr.count("\n")) == (2, 1)
    assert "cannot write the output" in process.stderr

    reader, writer = os.pipe()
    os.close(reader)
    process = finished(*MOTIFCTL, *words.split(), stdout=writer)
    os.close(writer)
    assert (process.returncode, process.stderr) == (141, "")


@on_linux
def test_a_message_that_cannot_be_written_does_not_change_the_status(tmp_path):
    with open("/dev/full", "w") as full:
        assert finished(*MOTIFCTL, "info", "nosuch", stderr=full).returncode == 2
        with_a_note = "motifs", "switch", "-o", tmp_path / "motifs.csv"
        assert finished(*MOTIFCTL, *with_a_note, stderr=full).returncode == 0


@on_linux
@pytest.mark.parametrize("limit", ["-v 1000000", "-v 400000", "-d 300000"])
def test_little_address_space_is_enough_for_a_small_model(model_file, limit):
    limited = "sh", "-c", f'ulimit {limit}; exec "$@"', "sh"
    model = model_file(XOR)
    process = finished(*limited, *MOTIFCTL, "attractors", model, "--json")
    assert (process.returncode, json.loads(process.stdout)["count"]) == (0, 2)
    script = (
        "import motifctl, sys; from motifctl.runtime.bdd import variables;"
        "network = motifctl.load(sys.argv[1]);"
        "print(motifctl.attractors(network).count, len(variables(99, roomy=True)))"
    )
    assert finished(*limited, sys.executable, "-c", script, model).stdout == "2 99\n"


def test_a_worker_ignores_ctrl_c():
    def interrupted(network):
        signal.raise_signal(signal.SIGINT)
        return "alive"

    assert motifctl.batch(interrupted, "switch", workers=1)[0].result["value"] == "alive"


def test_on_windows_a_worker_gets_a_process_group_of_its_own(monkeypatch):
    def start(_, **options):
        raise OSError(options)

    monkeypatch.setattr("subprocess.Popen", start)
    monkeypatch.setattr("sys.platform", "win32")
    with pytest.raises(OSError) as caught:
        Child.spawn(print, lambda: False)
    [options] = caught.value.args
    assert options["creationflags"] == 0x200
    assert not options.keys() & {"pass_fds", "start_new_session"}


def test_on_windows_a_byte_beyond_the_rows_is_locked(tmp_path, monkeypatch):
    locked = set()

    def locking(descriptor, mode, length):
        place = os.fstat(descriptor).st_ino, os.lseek(descriptor, 0, os.SEEK_CUR)
        if place in locked:
            raise OSError(errno.EACCES, "Permission denied")
        locked.add(place)

    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr("motifctl.campaigns.journal.sys", types.SimpleNamespace(platform="win32"))
    path = tmp_path / "rows.csv"
    with Journal(path, [".csv"]) as journal:
        journal.rewrite([b"head\n"])
        journal.append(b"row\n")
        with pytest.raises(InputError, match="another run"):
            Journal(path, [".csv"])
    assert path.read_bytes() == b"head\nrow\n"
    assert min(place for _, place in locked) > 2**32


def test_of_two_runs_that_begin_at_once_the_second_is_refused(tmp_path):
    path = tmp_path / "rows.csv"
    with Journal(path, [".csv"]) as first, Journal(path, [".csv"]) as second:
        first.rewrite([b"first\n"])
        with pytest.raises(InputError, match="another run"):
            second.rewrite([b"second\n"])
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"first\n", [path])
