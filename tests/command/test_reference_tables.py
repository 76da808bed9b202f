import os
import re
import resource
import subprocess
import time
from pathlib import Path

import mpmath
import pytest

JOB = ["reference", "--phase", "0.9*hg(0.9) + 0.1*f2(0.6,0.1)", "--grid", "gauss:5", "--m", "0:2", "--digits", "25"]


@pytest.fixture(params=["csv", "json"])
def plain(command, request):
    """The name of a table from one plain run."""
    name = f"plain.{request.param}"
    command(*JOB, "-o", name)
    return Path(name)


def test_a_rerun_and_the_headers_command_give_the_same_bytes(command):
    first = command(*JOB, "--threads", 1).stdout
    recorded = next(line for line in first.splitlines() if line.startswith("# command: "))[len("# command: "):]
    path = {"PATH": str(command.path.parent)}
    assert subprocess.run(recorded, shell=True, capture_output=True, text=True, env=path).stdout == first


def test_a_killed_run_resumes_to_the_same_bytes(command):
    job = ["reference", "--phase", "multimodal", "--grid", "gauss:16", "--m", "0,7", "--digits", "40"]
    running = subprocess.Popen([command.path, *job, "--threads", "1", "-o", "t.csv"])
    partial = Path("t.csv.partial")
    while running.poll() is None and not (partial.exists() and partial.stat().st_size > 2000):
        time.sleep(0.002)
    running.kill()
    running.wait()
    assert partial.exists() and not Path("t.csv").exists()
    assert "--resume" in command(*job, "-o", "t.csv", status=2).stderr
    assert "other settings" in command(*job[:-1], "41", "-o", "t.csv", "--resume", status=2).stderr
    command(*job, "-o", "t.csv", "--resume")
    assert Path("t.csv").read_text() == command(*job).stdout and not partial.exists()


@pytest.mark.parametrize("room", [0, 30, 1500, 4001])
def test_a_full_disk_keeps_the_finished_rows(command, plain, room):
    name = "t" + plain.suffix
    limit = (resource.RLIMIT_FSIZE, (room, room))
    done = command(*JOB, "-o", name, status=2, preexec_fn=lambda: resource.setrlimit(*limit))
    assert "--resume" in done.stderr
    assert Path(name + ".partial").read_bytes() == plain.read_bytes()[:room]
    for _ in range(2):
        command(*JOB, "-o", name, "--resume")
        assert Path(name).read_bytes() == plain.read_bytes()


def test_rows_of_a_cut_mie_series_are_proven_again_on_resuming(command):
    job = ["reference", "--phase", "mie(1,1.5)", "--x", 0.3, "--y", 0.4, "--m", "36,45", "--digits", 10]
    Path("t.csv.partial").write_bytes((Path(__file__).parent / "format1" / "cut_sphere.csv.partial").read_bytes())
    assert "proven again" in command(*job, "-o", "t.csv", "--resume").stderr
    assert Path("t.csv").read_text() == command(*job).stdout
    assert "1.946420355e-85" in Path("t.csv").read_text()


RELEASED_JOB = [*JOB[:3], "--grid", "gauss:3", "--m", "0:1", "--digits", "20"]


def as_version(text, version):
    return re.sub(r'(program"?: "?scatkern )[^"\n]+', rf"\g<1>{version}", text)


def copy_released(name, version):
    """A file that release 0.1.0 wrote. With another number in it, this build is a later version for certain."""
    Path(name).write_text(as_version((Path(__file__).parent / "format1" / name).read_text(), version))


@pytest.mark.parametrize("version", ["0.1.0", "0.0.10"])
@pytest.mark.parametrize("kind", ["csv", "json"])
def test_an_earlier_versions_partial_file_is_resumed(command, kind, version):
    whole = as_version(command(*RELEASED_JOB, "--format", kind).stdout, version)
    table, partial = Path(f"table.{kind}"), Path(f"table.{kind}.partial")
    copy_released(partial.name, version)
    # A changed digit shows that the finished rows are kept, and not proven again.
    partial.write_text(partial.read_text().replace("4.6608082883", "4.6608082880", 1))
    assert "other settings" in command(*RELEASED_JOB[:-1], "21", "-o", table, "--resume", status=2).stderr
    command(*RELEASED_JOB, "-o", table, "--resume")
    assert table.read_text() == whole.replace("4.6608082883", "4.6608082880", 1) != whole

    partial.write_text(whole[:100])
    command(*RELEASED_JOB, "-o", table, "--resume")
    assert as_version(table.read_text(), version) == whole


@pytest.mark.parametrize("version", ["0.1.0", "0.0.10"])
@pytest.mark.parametrize("kind", ["csv", "json"])
def test_an_earlier_versions_shards_merge_with_each_other_and_with_new_ones(command, kind, version):
    whole = as_version(command(*RELEASED_JOB, "--format", kind).stdout, version)
    first, second, new = f"shard1.{kind}", f"shard2.{kind}", f"new.{kind}"
    copy_released(first, version)
    copy_released(second, version)
    command(*RELEASED_JOB, "--shard", "2/2", "-o", new)
    assert command("merge", second, first).stdout == whole
    assert command("merge", new, first).stdout == whole
    Path(first).write_text(Path(first).read_text()[:-300])
    command(*RELEASED_JOB, "--shard", "1/2", "-o", first, "--resume")
    assert command("merge", first, new).stdout == whole


def test_a_shard_of_a_cut_mie_series_does_not_merge_with_one_of_the_sphere(command):
    for k in (1, 2):
        command("reference", "--phase", "mie(1,1.5)", "--grid", "gauss:2", "--digits", 9, "--shard", f"{k}/2", "-o", k)
    caveat = "# certified for: the Mie series cut after 20 partial waves, and normalised as cut\n"
    Path("2").write_text(Path("2").read_text().replace("# input digest", caveat + "# input digest"))
    assert "'2' is certified for a cut Mie series" in command("merge", 1, 2, status=2).stderr
    Path("1").write_text(Path("1").read_text().replace("# input digest", caveat + "# input digest"))
    assert "cut Mie series" in command("merge", 1, 2, "-o", "t.csv").stderr
    assert "cut Mie series" in command("check", "t.csv").stderr


def test_rows_for_angles_in_two_units_do_not_mix(command):
    job = ["reference", "--phase", 'table("u.txt")', "--grid", "gauss:2", "--digits", 6]
    for k, unit in [(1, "deg"), (2, "rad")]:
        Path("u.txt").write_text(f"theta_{unit} p\n0 10\n1 5\n2 1\n3 0.5\n")
        command(*job, "--shard", f"{k}/2", "-o", k)
    assert "another table" in command("merge", 1, 2, status=2).stderr
    assert "another unit" in command(*job, "--shard", "1/2", "-o", 1, "--resume", status=2).stderr


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_merge_refuses_a_later_format(command, kind):
    shard = command(*RELEASED_JOB, "--shard", "1/1", "--format", kind).stdout
    Path("1").write_text(shard.replace("scatkern-reference 1", "scatkern-reference 10"))
    assert "update scatkern" in command("merge", 1, status=2).stderr


def test_resuming_notices_a_changed_input_file(command):
    job = ["reference", "--phase", 'moments("m.txt")', "--x", 0, "--y", 0, "--digits", 9, "-o", "t.csv"]
    Path("m.txt").write_text("1\n0.5\n0.25\n")
    assert "note: the digits are certified for the Legendre series" in command(*job).stderr
    assert "# certified for: the Legendre series of the 3 moments" in Path("t.csv").read_text()
    Path("m.txt").write_text("1\n0.5\n0.26\n")
    assert "digest" in command(*job, "--resume", status=2).stderr


@pytest.mark.parametrize("count", [3, 27])
def test_shards_from_gnu_parallel_merge_to_the_same_bytes(command, plain, count):
    numbers = [str(k + 1) for k in range(count)]
    shard = ["--shard", f"{{}}/{count}", "-o", "part{}" + plain.suffix]
    subprocess.run(["parallel", "--quote", command.path, *JOB, *shard, ":::", *numbers], check=True)
    command("merge", *(f"part{k}{plain.suffix}" for k in reversed(numbers)), "-o", "merged")
    assert Path("merged").read_bytes() == plain.read_bytes()
    assert "PASS" in command("check", "part2" + plain.suffix).stdout


def test_merge_refuses_missing_foreign_repeated_and_cut_shards(command):
    for k in (1, 2, 3):
        command(*JOB, "--shard", f"{k}/3", "-o", k)
    command(*JOB, "--convention", "disort", "--shard", "3/3", "-o", "foreign")
    Path("cut").write_bytes(Path("3").read_bytes()[:-200])
    for last, cause in [([], "missing: 3"), (["foreign"], "another table"), ([2], "both shard 2"), (["cut"], "of its")]:
        assert cause in command("merge", 1, 2, *last, "-o", "merged", status=2).stderr
    assert not Path("merged").exists()


def test_check_proves_a_table_again_from_its_header(command, plain):
    assert "75 of 75" in command("check", plain).stdout
    text = plain.read_text()
    last = text.rindex("e-", 0, text.rindex("5e-")) - 1
    plain.write_text(text[:last] + str((int(text[last]) + 1) % 10) + text[last + 1:])
    assert "74 of 75" in command("check", plain, status=1).stdout
    plain.write_text(text.replace("scatkern-reference 1", "scatkern-reference 2"))
    assert "update scatkern" in command("check", plain, status=2).stderr


def test_an_undecided_value_is_marked(command):
    (row,) = command.rows("reference", "--phase", "rayleigh", "--x", 1, "--y", 0.4, "--digits", 2, status=1)
    assert row["status"] == "enclosure" and abs(float(row["value"]) - 0.435) <= float(row["error"])


def test_the_standard_set_is_what_its_script_makes(command, source):
    standard = source / "reference" / "standard"
    subprocess.run([standard / "regenerate", "fresh.csv", "blocks.csv"], check=True,
                   env={**os.environ, "SCATKERN": command.path})
    assert command.parse(Path("fresh.csv").read_text()) == command.parse((standard / "kernels.csv").read_text())
    assert command.parse(Path("blocks.csv").read_text()) == command.parse((standard / "polarised.csv").read_text())
    assert "PASS" in command("check", standard / "kernels.csv").stdout


@pytest.mark.parametrize("name", ["reference.csv", "reference.json", "eval.csv", "eval.json", "matrix.csv"])
def test_tables_of_format_1_still_open(command, source, name):
    assert "PASS" in command("check", source / "tests" / "command" / "format1" / name).stdout


@pytest.mark.parametrize("own, other", [("csv", "json"), ("json", "csv")])
def test_merge_says_when_a_name_belies_the_format(command, own, other):
    command("reference", "--phase", "hg(.5)", "--x", 0, "--y", 0, "--digits", 9, "--shard", "1/1", "-o", f"part.{own}")
    assert f"holds {own.upper()}" in command("merge", f"part.{own}", "-o", f"all.{other}").stderr
    assert command("merge", f"part.{own}", "-o", f"all.{own}").stderr == ""


def test_a_constant_is_certified_only_to_the_digits_that_are_kept_of_it(command):
    words = ["reference", "--phase", "hg(pi/4)", "--x", 1, "--y", 1, "--digits"]
    assert "up to 800 digits" in command(*words, 1500, status=2).stderr
    value = command.rows(*words, 800, "--format", "csv")[0]["value"]
    with mpmath.workdps(850):
        g = mpmath.pi / 4
        assert abs(mpmath.mpf(value) / ((1 + g) / (2 * (1 - g) ** 2)) - 1) < mpmath.mpf(10) ** -799
