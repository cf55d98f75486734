import gzip
import io
import tarfile
import zipfile

import openpyxl
import pytest

from helpers import write
from yure import InputError, limits
from yure.files import table_files
from yure.files.documents import parse_xml
from yure.files.inputs import expand, one_file

CLEAN = "mesh,名前,value\n5339000011,山地,1234.5\n5339000012,丘陵,2\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
WIDE = str.maketrans("0123456789.", "０１２３４５６７８９．")


def read(path):
    table = table_files.read_table(one_file(path), lambda keys: "mesh" in keys, "mesh.")
    _, col, _ = table.mesh_cells(table.require(["mesh"]))
    return (
        col.tolist(),
        table.text(table.require(["名前"])).to_pylist(),
        table.numbers(table.require(["value"])).tolist(),
    )


EXPECTED = ([12480, 12481], ["山地", "丘陵"], [1234.5, 2])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    assert read(write(tmp_path / "地盤 データ.csv", CLEAN.replace("\n", ending), encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS,
        SEMICOLONS.replace("1234", "1.234"),
        "sep=;\n" + SEMICOLONS,
        CLEAN.replace(",", "\t"),
        CLEAN.replace("mesh", " MESH ").replace("value", "Value (m/s)"),
        "A title, with a comma\n,,\n\n" + CLEAN.replace("\n5", "\n,,\n\n5") + "\n\n",
        "# note\n# " + CLEAN.replace(",", ", "),
        CLEAN.translate(WIDE),
        CLEAN.replace("11,", "11.0,").replace("12,", "12.00,"),
        CLEAN.replace("5339000011", '="5339000011"').replace("5339000012", '"5,339,000,012"'),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace("1234.5", "1\u00a0234.5"),
        CLEAN.replace("\n", ",,\n").rstrip(),
        CLEAN.replace("\n5339000012", "\nmesh,名前,value\n5339000012"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text):
    assert read(write(tmp_path / "t.csv", text)) == EXPECTED


def test_workbooks_and_gzip(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a cover sheet"])
    sheet = book.create_sheet()
    for row in (["title"], ["mesh", "名前", "value"], [5339000011, "山地", 1234.5], [5339000012.0, "丘陵", 2]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))
    assert read(tmp_path / "t.xlsx") == read(tmp_path / "t.csv.gz") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("5339000012", "5.339E+09"), r"line 3: mesh '5.339E\+09'.*Excel"),
        ("title\n\n" + CLEAN.replace("5339000012", "5339800012"), "line 5.*not a possible mesh code"),
        (CLEAN.replace(",2\n", ",#DIV/0!\n"), "line 3: value '#DIV/0!' is not a number"),
        (CLEAN.replace(",2\n", ",\n"), "line 3.*missing"),
        (CLEAN.replace(",2\n", ",1e308\n"), "line 3.*finite"),  # found by fuzzing
        (CLEAN.replace(",2\n", ",2,5\n"), "line 3: 4 values under 3"),
        (CLEAN.replace(",", "\t").replace("1234.5", "1,234"), "decimal comma or a thousands"),
        ("mesh;名前;value;x\n5339000011;a;12.000;1,5\n", "decimal point or a thousands"),
        ("mesh,名前,value\n", "no rows"),
        ("a,b\n1,2\n", "no header"),
        ("", "empty"),
        ("\0\1\2\0\0\0\0\0\0x", "not text"),
    ],
)
def test_what_is_unclear_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path / "t.csv", text))


def test_archives_are_read_in_memory_and_write_nothing(tmp_path):
    inner = tmp_path / "in"
    inner.mkdir()
    with zipfile.ZipFile(inner / "a.zip", "w") as archive:
        archive.writestr("../escape.csv", "zip")
        archive.writestr("__MACOSX/._escape.csv", "clutter")
    with tarfile.open(inner / "b.tar.gz", "w:gz") as archive:
        entry = tarfile.TarInfo("../escape.csv")
        entry.size = 3
        archive.addfile(entry, io.BytesIO(b"tar"))
    assert [file.read() for file in expand(inner, [".csv"], "table")] == [b"zip", b"tar"]
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "b.tar.gz", "in"]


def test_what_unpacks_past_a_limit_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 5000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0" * 5000))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000"):
        next(expand(tmp_path / "a.zip", [".csv"], "table"))
    with pytest.raises(InputError, match="limit of 1,000"):
        one_file(tmp_path / "a.csv.gz").read(1000)


def test_xml_entities_are_not_expanded():
    with pytest.raises(InputError, match="entities"):
        parse_xml('<!DOCTYPE a [<!ENTITY b "7">]><a>&b;</a>', "a.xml")


def test_text_keeps_its_letters_composed(tmp_path):
    text = "mesh,名前\n1,データ\n2,ﾃﾞｰﾀ\n3,Ōita\n4,データ\n5,１２\n"
    table = table_files.read_table(one_file(write(tmp_path / "t.csv", text)), lambda keys: "mesh" in keys, "mesh.")
    assert table.text(1).to_pylist() == ["データ", "データ", "Ōita", "データ", "12"]
