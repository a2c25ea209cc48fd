"""The program as a whole process: exit statuses, streams, the cache, and unclean ends."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from models import close, squeezed

PROGRAM = [sys.executable, "-m", "relang"]
MODEL = """use abb
param v_dc = 1250 V
device λ = abb.hipak("5SNA 1800E170100", v_dc = v_dc, t_j = 125 °C)
system stage = series(6 * λ)
output module = rate(λ) in FIT
require rate(λ) <= 20000 FIT
"""
ABB_EXAMPLE_FIT = 13604.57672953


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "m.rel"
    path.write_text(MODEL, encoding="utf-8")
    return path


def relang(*arguments, **environment):
    done = subprocess.run(
        [*PROGRAM, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **environment},
    )
    assert "Traceback" not in done.stderr
    return done


def module_rate(done):
    return json.loads(done.stdout)["missions"][0]["outputs"]["module"]["value"]


def test_plain_output_answers_the_first_questions(model):
    done = relang("eval", model)
    assert (done.returncode, done.stderr) == (0, "")
    assert "stage 81630 FIT 1.4 yr" in squeezed(done.stdout)
    assert "margin +6400 FIT (+32%)" in done.stdout
    assert "\x1b" not in done.stdout


def test_exit_statuses_and_junit(model, tmp_path):
    failing = relang("eval", model, "--set", "v_dc=1400 V", "--junit", tmp_path / "out.xml")
    assert failing.returncode == 1
    (case,) = ElementTree.parse(tmp_path / "out.xml").iter("testcase")
    assert (case.get("name"), case[0].tag) == ("rate(λ) <= 20000 FIT", "failure")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "vdc=1 V"], "v_dc"),
        (["--set", "v_dc=1 A"], "voltage"),
        (["--set", "v_dc"], "ADDRESS=VALUE"),
        (["--mission", "alpine"], "no mission"),
        (["--json", "--csv"], "choose one"),
        (["--junit", "no/such/folder/out.xml"], "cannot write"),
    ],
)
def test_wrong_options_are_refused(model, options, words):
    done = relang("eval", model, *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_an_output_never_replaces_the_model(model):
    assert relang("eval", model, "--junit", model).returncode == 2
    assert relang("init", model).returncode == 2
    assert model.read_text(encoding="utf-8") == MODEL


def test_check_finds_errors_of_every_stage_at_once(tmp_path, model):
    wrong = tmp_path / "wrong.rel"
    wrong.write_text(
        "let a = 1 +* 2\nlet b = 1 V + 1 A\ndevice c = -1 FIT\nsystem s = kofn(2, c)\n"
    )
    done = relang("check", wrong, model, tmp_path / "absent.rel")
    assert done.returncode == 2
    verdicts = [line.rpartition(": ")[2] for line in done.stdout.splitlines()]
    assert verdicts == ["4 errors", "ok", "1 error"]


def test_the_starter_model_passes(tmp_path):
    assert relang("init", tmp_path / "new.rel").returncode == 0
    done = relang("eval", tmp_path / "new.rel")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_warm_start_imports_nothing_heavy(model):
    relang("eval", model)
    imported = relang("eval", model, PYTHONPROFILEIMPORTTIME="1").stderr
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imported.splitlines()}
    assert "numpy" in packages
    assert not packages & {"sympy", "scipy", "matplotlib", "pyarrow", "rich", "jinja2", "relibmss"}


def test_the_state_of_the_cache_changes_only_the_time(model, tmp_path):
    cache = tmp_path / "cache"

    def rate(folder):
        return module_rate(relang("eval", model, "--json", RELANG_CACHE=str(folder)))

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(rate, [cache, cache])) == close([ABB_EXAMPLE_FIT] * 2)
    entries = [path for path in cache.rglob("*") if path.is_file()]
    assert entries
    for number, path in enumerate(entries):
        content = path.read_bytes()
        path.write_bytes(content[: len(content) // 2] if number % 2 else content[:-1] + b"?")
    assert rate(cache) == close(ABB_EXAMPLE_FIT)
    # Nothing can be made under a file, even by a user who may write anywhere.
    assert rate(model / "cache") == close(ABB_EXAMPLE_FIT)


def test_an_edit_to_an_import_or_a_data_file_is_seen(tmp_path):
    (tmp_path / "m.rel").write_text("""use "part.rel" as part; param x = 0
    profile p from "x.csv" { time = "t" in s; x = "x" }
    mission m { phase a for p.duration { x = p.x } }
    output module = mean(part.scaled(x))""")
    for gain, level in ((2, 3), (5, 3), (5, 7)):
        (tmp_path / "part.rel").write_text(f"fn scaled(x: number) = {gain} * x")
        (tmp_path / "x.csv").write_text(f"t,x\n0,{level}\n1,{level}\n")
        assert module_rate(relang("eval", tmp_path / "m.rel", "--json")) == close(gain * level)


def test_an_ascii_terminal_gets_the_letters_spelled_out(model):
    done = relang("eval", model, PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    assert "rate(lambda) <= 20000 FIT" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")
class TestUncleanEnds:
    def test_a_closed_pipe(self, model):
        reading, writing = os.pipe()
        os.close(reading)
        for command in (["eval"], ["sweep", "--vary", "v_dc=1kV..1.2kV:9999"]):
            done = subprocess.run(
                [*PROGRAM, *command, model], stdout=writing, stderr=subprocess.PIPE
            )
            assert (done.returncode, done.stderr) == (141, b"")
        os.close(writing)

    @pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
    def test_a_full_disk(self, model):
        with open("/dev/full", "w") as full:
            done = subprocess.run([*PROGRAM, "eval", model], stdout=full, stderr=subprocess.PIPE)
        assert done.returncode == 2
        assert done.stderr == b"relang: error: cannot write the output: No space left on device\n"

    def test_ctrl_c(self, model, tmp_path):
        # The first file's verdict shows that the program is at work; the second takes a while.
        slow = tmp_path / "slow.rel"
        slow.write_text("\n".join(f"device d{n} = {n} FIT" for n in range(200_000)))
        with subprocess.Popen(
            [*PROGRAM, "check", model, slow],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONUNBUFFERED": "1"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as process:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert (process.wait(), process.stderr.read().strip()) == (130, b"")
