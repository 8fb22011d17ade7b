"""The cache of compiled code never stops a command, and says when it cannot do its work."""

import logging
import os
import sys
from pathlib import Path

import pytest
from running import call

from vivax_mda.basics import notices
from vivax_mda.basics.compute.disk_cache import cache_folder
from vivax_mda.basics.compute.jit import kernel


def doubled(number):
    return 2 * number


@pytest.fixture
def new_process(tmp_path, monkeypatch, caplog):
    """Calls a kernel as a new process would, and returns what the user is told."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(logging.getLogger("vivax_mda"), "propagate", True)
    caplog.set_level(logging.INFO, "vivax_mda")

    def run(number=21):
        caplog.clear()
        for remembered in (cache_folder, notices.notice, notices.status):
            remembered.cache_clear()
        assert kernel(doubled)(number) == 2 * number
        return caplog.text

    yield run
    cache_folder.cache_clear()


def test_only_the_first_call_with_each_type_compiles_and_it_says_so(new_process):
    assert "Compiling" in new_process(21)
    assert "Compiling" in new_process(0.25)
    assert new_process(21) == new_process(0.25) == ""


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:10],
        lambda content: content[:-100],
        lambda content: content[:2000] + bytes([content[2000] ^ 1]) + content[2001:],
    ],
    ids=["empty", "nearly empty", "truncated", "one wrong bit"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(new_process, damage):
    new_process()
    for file in cache_folder().rglob("*.nb?"):
        file.write_bytes(damage(file.read_bytes()))
    assert "Compiling" in new_process()
    assert new_process() == ""


def test_an_unusable_folder_gets_a_notice_and_a_private_one_serves(new_process, tmp_path):
    (tmp_path / "cache").write_text("a file")
    assert f"notice: NUMBA_CACHE_DIR: got {tmp_path / 'cache'} (Not a directory)" in new_process()
    assert "Compiling" not in new_process()


def test_a_full_disk_gets_a_notice(new_process, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert "(No space left on device), so the next run will compile again" in new_process()


def test_the_callers_own_numba_code_works_after_a_kernel_was_the_first_to_compile(tmp_path):
    """A kernel's helpers get no machine code, which must not spill over to Numba's own parts."""
    (tmp_path / "script.py").write_text(
        "import numba, numpy as np\n"
        "from vivax_mda.basics.compute.jit import kernel\n"
        "def largest(values): return max(values[2], 0.0)\n"
        "assert kernel(largest)(np.arange(3.0)) == 2\n"
        "print(numba.njit(lambda n: max(np.arange(1.0 * n).max(), 0.0))(5))\n"
    )
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert "4.0" in call([sys.executable, "script.py"], tmp_path, env=cold)
