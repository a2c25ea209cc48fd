import pytest

from relang import encoding
from relang.diagnostics import RelangError
from relang.encoding import decode, read_source

TEXT = "param t = 25 °C ± 2 K  # “µ”\ndevice d = 1 FIT\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec",
    [
        *("utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"),
        *("utf-32", "utf-32-le", "utf-32-be"),
    ],
)
def test_every_way_of_saving_gives_the_same_text(codec, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(codec)) == TEXT


def test_a_pasted_byte_does_not_spoil_the_rest():
    assert decode(TEXT.encode() + b"# caf\xe9") == TEXT + "# café"


def test_files_that_are_no_model_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(encoding, "MAX_SOURCE_BYTES", 1000)
    (tmp_path / "binary").write_bytes(b"PK\x03\x04\0\0\0\0" + bytes(range(256)))
    (tmp_path / "large").write_bytes(b"#" * 1001)
    for name, message in [("binary", "not a text"), ("large", "larger"), ("absent", "cannot read")]:
        with pytest.raises(RelangError, match=message):
            read_source(tmp_path / name)
