import io
import os
import stat

import pytest
from formats.samples import SAME, SAME_TABLE, table, zipped

from motifctl import InputError, load
from motifctl.formats.files import replacing
from motifctl.formats.loading import model_files
from motifctl.formats.parsing import limits

SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16 big": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "invisible": lambda text: text.replace(" ", "\u200b\u202f").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n")).encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("format", SAME)
def test_every_format_however_saved_and_named(tmp_path, format, saved):
    path = tmp_path / ("model.aeon" if format == "bnet" else "model.bnet")
    path.write_bytes(SAVED[saved](SAME[format]))
    network = load(path)
    assert (table(network), network.notes, network.name) == (SAME_TABLE, (), "model")


def test_a_guessed_code_page_is_noted_only_if_it_touches_a_name(tmp_path):
    path = tmp_path / "model.txt"
    path.write_bytes("# Zañudo\ny* = a".encode("cp1252"))
    assert load(path).notes == ()
    path.write_bytes("y* = µ".encode("cp1252"))
    assert load(path).nodes == ("y", "µ")
    assert "Windows-1252" in load(path).notes[0]


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = SAME["sbml"].replace("UTF-8", "windows-1253").replace('id="s"', 'id="s" name="NFκB"')
    (tmp_path / "model.xml").write_bytes(text.encode("cp1253"))
    assert load(tmp_path / "model.xml").inputs == ("NFκB",)


def test_format_overrides_the_content(model_file):
    path = model_file("a* = b")
    assert load(path, format="BooleanNet").nodes == ("a", "b")
    with pytest.raises(InputError, match=r"model\.bnet:1:1"):
        load(path, format="bnet")
    with pytest.raises(InputError, match="did you mean sbml"):
        load(path, format="smbl")


@pytest.mark.parametrize("data", [SAME["aeon"].encode("utf-16"), zipped(SAME["ginml"])])
def test_standard_input(monkeypatch, data):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert table(load("-")) == SAME_TABLE


def test_what_is_no_model_file(tmp_path, model_file, monkeypatch):
    model_file("a, b")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "th").mkdir()
    (tmp_path / "a.sbml").touch()
    (tmp_path / "picture").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0")
    (tmp_path / "book.xlsx").write_bytes(zipped("", "xl/workbook.xml"))
    assert len(load("th").nodes) == 68
    for source, message in {
        "modle.bnet": "modle.bnet: no such file; did you mean model.bnet",
        "a": "a: no such file; did you mean a.sbml",
        "tgll": "did you mean tlgl",
        ".": "folder",
        "a\0b": "no such file",
        "a, b\nb, a": "use loads",
        "picture": "picture: this is not a text file",
        "book.xlsx": "save a workbook as CSV",
    }.items():
        with pytest.raises(InputError, match=message):
            load(source)


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    (tmp_path / "large").write_bytes(b" " * 2**21)
    (tmp_path / "packed").write_bytes(zipped(" " * 2**21))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b" " * 2**21)))
    for source in (tmp_path / "large", tmp_path / "packed", "-"):
        with pytest.raises(InputError, match="larger than the limit of 1 MB"):
            load(source)


def test_model_files(tmp_path):
    models = {"a.bnet": "broken", "b.txt": "", "c.csv": "y;a & b", "deep/d.SBML": ""}
    others = {"README.txt": "", "answers.json": "{}", "a.phenotypes": "", "costs.csv": "a,1\nb,5"}
    (tmp_path / "deep").mkdir()
    (tmp_path / "empty").mkdir()
    for name, text in (models | others | {".hidden.bnet": ""}).items():
        (tmp_path / name).write_text(text)
    found = model_files(["tlgl", tmp_path, tmp_path / "a.bnet"])
    assert list(map(str, found)) == ["tlgl", *(str(tmp_path / name) for name in models)]
    with pytest.raises(InputError, match="no model files"):
        model_files([tmp_path / "empty"])


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.svg"
    path.write_text("old")
    with pytest.raises(InputError, match=r"out\.svg: no space"), replacing(path) as temporary:
        assert temporary.suffix == ".svg"
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("out.svg", "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_replacing_follows_a_link_and_keeps_permissions(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    with replacing(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o640)
