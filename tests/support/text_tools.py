"""The real mCRL2 tools, as judges of mCRL2 text."""

import re
import subprocess

from mcrl2_cleave.formats.lps import read_lps, write_lps


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def parsed(text, folder, tool="txt2lps", *options):
    """The linear process that a tool makes of a text."""
    (folder / "parsed.mcrl2").write_text(text)
    run(tool, *options, folder / "parsed.mcrl2", folder / "parsed.lps")
    return read_lps((folder / "parsed.lps").read_bytes(), "parsed.lps")


def saved(process, path):
    path.write_bytes(write_lps(process))
    return path


def explored(process, folder, name="explored.aut"):
    run("lps2lts", "--cached", "-Q1000", saved(process, folder / "explored.lps"), folder / name)
    return folder / name


def labels(process, folder):
    return set(re.findall(r'"(.*)"', explored(process, folder).read_text()))


def bisimilar(one, other):
    return run("ltscompare", "-ebisim", one, other).split()[-1] == "true"
