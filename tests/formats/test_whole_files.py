import os
import subprocess
import sys
from pathlib import Path

import pytest

from mcrl2_cleave.errors import InputError, LimitError
from mcrl2_cleave.formats.files import whole_file, whole_files

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and devices")


def write(paths, inputs=(), then=lambda: None):
    with whole_files(paths, inputs) as streams:
        for stream in streams:
            stream.write(b"new")
        then()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_outputs_appear_only_at_the_end(tmp_path):
    paths = [tmp_path / "-left é.lps", tmp_path / ("r" * 250)]
    seen = []
    write(paths, then=lambda: seen.extend(map(Path.exists, paths)))
    assert seen == [False, False]
    assert contents(tmp_path) == {path.name: b"new" for path in paths}


def test_an_interruption_leaves_what_was_there(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    (tmp_path / "old").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write([tmp_path / "old", tmp_path / "other"], then=interrupt)
    assert contents(tmp_path) == {"old": b"old"}


def test_no_output_stays_if_another_cannot_appear(tmp_path):
    with pytest.raises(InputError, match=r"cannot write .*right"):
        write([tmp_path / "left", tmp_path / "right"], then=(tmp_path / "right").mkdir)
    assert contents(tmp_path) == {}


@posix
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_the_input_is_not_overwritten(tmp_path, link):
    model, other = tmp_path / "model", tmp_path / "other"
    model.write_bytes(b"model")
    link(other, model)
    with model.open("rb") as redirected:
        for output, given in [(model, model), (other, model), (other, redirected.fileno())]:
            with pytest.raises(InputError, match="is an input"):
                write([output], [given])
    assert model.read_bytes() == b"model"


def test_impossible_outputs_are_refused(tmp_path):
    for paths, message in [
        ([tmp_path], "it is a folder"),
        ([tmp_path / "missing" / "out"], "there is no folder"),
        ([tmp_path / "out", tmp_path / "." / "out"], "two outputs"),
    ]:
        with pytest.raises(InputError, match=message):
            write(paths)


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="needs binding permissions")
def test_an_unwritable_folder_is_refused(tmp_path):
    tmp_path.chmod(0o500)
    with pytest.raises(InputError, match="not writable"):
        write([tmp_path / "out"])
    tmp_path.chmod(0o700)


@posix
def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch()
    real.chmod(0o664)
    link.symlink_to(real)
    write([link])
    assert (link.is_symlink(), real.read_bytes()) == (True, b"new")
    assert real.stat().st_mode & 0o777 == 0o664


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_device_is_reported(tmp_path):
    with pytest.raises(LimitError, match="cannot write /dev/full: No space"):
        write([tmp_path / "out", Path("/dev/full")])
    assert contents(tmp_path) == {}


@posix
def test_running_out_of_room_halfway_leaves_nothing(tmp_path):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, limits[1]))
    try:
        with pytest.raises(LimitError, match="free some space"), whole_file(tmp_path / "a") as out:
            out.write(bytes(1 << 21))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == {}


@posix
def test_standard_output_is_seekable_and_appended_to(tmp_path):
    script = (
        "from pathlib import Path; from mcrl2_cleave.formats.files import whole_file\n"
        "with whole_file(Path('/dev/stdout')) as out:\n"
        "    out.write(b'?ew'); out.seek(0); out.write(b'n')"
    )
    command = [sys.executable, "-c", script]
    assert subprocess.run(command, capture_output=True, check=True).stdout == b"new"
    (tmp_path / "log").write_bytes(b"old ")
    with (tmp_path / "log").open("ab") as log:
        subprocess.run(command, stdout=log, check=True)
    assert contents(tmp_path) == {"log": b"old new"}
