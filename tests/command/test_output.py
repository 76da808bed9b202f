"""Writing a result loses nothing that was there."""

import json
import os
import pty
import subprocess
from pathlib import Path

import pytest

POINT = ["--phase", "hg(0.5)", "--x", "0", "--y", "0"]
JOBS = pytest.mark.parametrize("job", [["eval", *POINT], ["reference", *POINT, "--digits", "9"]], ids=["eval", "proof"])


@JOBS
@pytest.mark.parametrize("name", ["/dev/fd/1", "/dev/stdout", "/dev/stderr", "/proc/self/fd/2", "/dev/fd/{}", "link"])
def test_an_open_descriptor_is_appended_to(command, job, name):
    Path("log").write_text("before\n")
    Path("link").symlink_to("/dev/stderr")
    with open("log", "a") as log:
        words = [command.path, *job, "-o", name.format(log.fileno())]
        subprocess.run(words, stdout=log, stderr=log, pass_fds=[log.fileno()], check=True)
        log.write("after\n")
    assert Path("log").read_text() == "before\n" + command(*job).stdout + "after\n"


@JOBS
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_overwriting_keeps_the_permissions(command, job, mode):
    Path("t.csv").touch()
    Path("t.csv").chmod(mode)
    command(*job, "-o", "t.csv")
    assert Path("t.csv").stat().st_mode & 0o777 == mode and Path("t.csv").read_text() == command(*job).stdout


@JOBS
def test_links_are_followed_even_to_nothing(command, job):
    Path("folder").mkdir()
    Path("folder/second").symlink_to("t.csv")
    Path("first").symlink_to("folder/second")
    for more in [[], [], ["--resume"] * (job[0] == "reference")]:
        command(*job, "-o", "first", *more)
        assert Path("first").is_symlink() and Path("folder/t.csv").read_text() == command(*job).stdout
    Path("loop").symlink_to("loop")
    assert "loop" in command(*job, "-o", "loop", status=2).stderr


def test_a_report_keeps_the_permissions_and_links_of_its_files(command):
    job = ["study", "domain", "--phase", "hg(0.5)", "--grid", "gauss:4", "-o", "report"]
    Path("report").mkdir()
    Path("report/data.csv").touch(mode=0o600)
    Path("report/study.ini").symlink_to("../kept.ini")
    command(*job)
    assert Path("report/data.csv").stat().st_mode & 0o777 == 0o600 and "phase" in Path("kept.ini").read_text()


def test_json_is_utf_8_whatever_a_file_is_called(command):
    name = os.fsdecode(b"n\xe4he.txt")
    Path(name).write_text("1\n0.3\n")
    command("moments", "--phase", f'moments("{name}")', "--count", 2, "-o", "t.json", errors="replace")
    assert json.loads(Path("t.json").read_bytes().decode("utf-8"))["phase"] == 'moments("nähe.txt")'


@pytest.mark.parametrize(
    "words",
    [["check", "k.csv"], ["study", "domain", "--phase=hg(0.5)", "--grid=gauss:2"], ["eval", *POINT], ["--help"],
     ["--version"], ["inspect", "m.txt"], ["moments", "--phase=rayleigh", "--count=3"]],
    ids=lambda words: words[0],
)
def test_a_result_that_cannot_be_written_is_an_error(command, words):
    command("eval", *POINT, "-o", "k.csv")
    Path("m.txt").write_text("1\n0.3\n")
    with open("/dev/full", "w") as full:
        done = subprocess.run([command.path, *words], stdout=full, stderr=subprocess.PIPE, text=True, env={"PATH": ""})
    assert done.returncode == 2 and "cannot write standard output" in done.stderr


def test_messages_do_not_go_into_the_result_when_standard_error_is_closed(command):
    words = ["matrix", "--phase=hg(0.9)", "--grid=gauss:2", "-o", "k.csv"]
    assert "warning" in command(*words).stderr
    whole = Path("k.csv").read_text()
    for name in ("k.csv", "k.npy"):
        subprocess.run([command.path, *words[:-1], name], preexec_fn=lambda: os.close(2), check=True)
    assert Path("k.csv").read_text() == whole and b"warning" not in Path("k.npy").read_bytes()


@pytest.mark.parametrize("name", ["@SUM(A1)", "+cmd|x", "@a,b"])
def test_a_cell_of_a_csv_file_is_never_a_formula(command, name):
    Path("sets.txt").write_text(f"{name} 1 0.3 0.09\nother 1 0.2 0.04\n")
    assert command.rows("inspect", "sets.txt", "--format", "csv")[0]["label"].startswith("'" + name)


@pytest.mark.parametrize(
    "words",
    [
        "moments --phase mie(15000,1.33) --count 2 --precision 30",
        "reference --phase multimodal --x .3 --y .4 --digits 3000",
        "matrix --phase hg(.5) --grid gauss:20000 --grid-y gauss:2 --precision 100",
    ],
)
def test_a_long_first_step_shows_its_seconds_on_a_terminal(command, words):
    reader, writer = pty.openpty()
    with subprocess.Popen([command.path, *words.split()], stdout=subprocess.DEVNULL, stderr=writer) as running:
        os.close(writer)
        try:
            assert b"working after" in os.read(reader, 1000)
        finally:
            running.kill()
            os.close(reader)


def test_a_name_in_brackets_is_one_file(command):
    job = ["reference", "--phase", "hg(0.5)", "--grid", "gauss:2", "--digits", 9]
    for k, name in enumerate(["[a,b]", "[c]", "d"]):
        command(*job, "--shard", f"{k + 1}/3", "-o", name)
    assert command("merge", "[a,b]", "[c]", "d").stdout == command(*job).stdout
    command("merge", "d", "-o", "t.csv", "[c]", "[a,b]")
    assert Path("t.csv").read_text() == command(*job).stdout


def test_a_line_of_the_header_holds_no_formula_either(command):
    Path("a,=1+1,.csv").write_text('l,"dust,@A1,x",ice\n0,1,1\n1,.3,.2\n2,.09,.04\n')
    command("matrix", "--phase", 'moments("a,=1+1,.csv")', "--grid", "gauss:2", "-o", "k.csv")
    header = "".join(line for line in Path("k.csv").open() if line.startswith("#"))
    assert ",'=1+1" in header and ",'@A1" in header and ",=" not in header and ",@" not in header
    command("check", "k.csv")
