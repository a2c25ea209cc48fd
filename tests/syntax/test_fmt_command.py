import io
import sys

from relang.cli.main import run


def test_check_writes_nothing_and_fmt_rewrites(tmp_path, capsys):
    model = tmp_path / "deep" / "m.rel"
    model.parent.mkdir()
    model.write_bytes(b"let t=25\xb0C\r\n")
    model.chmod(0o640)
    assert run(["fmt", "--check", str(tmp_path)]) == 1
    assert "m.rel" in capsys.readouterr().out
    assert model.read_bytes() == b"let t=25\xb0C\r\n"
    assert run(["fmt", str(tmp_path)]) == 0
    assert model.read_bytes() == "let t = 25 °C\r\n".encode()
    assert model.stat().st_mode & 0o777 == 0o640
    assert run(["fmt", "--check", str(model)]) == 0


def test_a_broken_file_is_left_alone_and_the_others_are_formatted(tmp_path, capsys):
    (tmp_path / "a.rel").write_text("let a=(")
    (tmp_path / "b.rel").write_text("let b=1")
    assert run(["fmt", str(tmp_path), str(tmp_path / "absent.rel")]) == 2
    errors = capsys.readouterr().err
    assert "a.rel:1:7: error" in errors and "absent.rel" in errors
    assert [(tmp_path / n).read_text() for n in ("a.rel", "b.rel")] == ["let a=(", "let b = 1\n"]


def test_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"let a=1")))
    assert run(["fmt", "-"]) == 0
    assert capsys.readouterr().out == "let a = 1\n"
