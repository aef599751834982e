import gzip
import io
import struct
import tracemalloc
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import InputWarning
from sppy_isone.outputs.writing import write_csv
from sppy_isone.tables.reading import read_sheet, read_table
from sppy_isone.tables.spelling import match_names

COLUMNS = ("name", "p_max_mw", "cost_usd")
CLEAN = "name,p_max_mw,cost_usd\nRivière 1,1250.5,-3\nNA,0.125,1200\n"
VALUES = (["Rivière 1", "NA"], [1250.5, 0.125], [-3, 1200])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "units.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(path, COLUMNS, ("must_run",), names=("name",))
        return table.texts("name"), table.numbers("p_max_mw").tolist(), table.numbers("cost_usd").tolist()

    return read


ROWS = [COLUMNS, *zip(*VALUES, strict=True)]
SAME_TABLE = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": 'name         p_max_mw cost_usd\n"Rivière 1"  1250.5   -3\nNA  0.125  1200\n',
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "german": "name;p_max_mw;cost_usd\nRivière 1;1.250,5;-3\nNA;0,125;1.200\n",
    "french": "name;p_max_mw;cost_usd\nRivière\u00a01;1\u202f250,5;\u22123\nNA;0,125;1 200\n",
    "quoted decimal commas": 'name,p_max_mw,cost_usd\nRivière 1,"1250,5",-3\nNA,"0,125",1.200\n',
    "accounting": 'name,p_max_mw,cost_usd\nRivière 1,"1,250.5",($3)\nNA,.125,"$1,200"\n',
    "units in cells": "name,p_max_mw,cost_usd\nRivière 1,1250.5 MW,-3 USD\nNA,0.125MW,1200\n",
    "row of units": CLEAN.replace("usd\n", "usd\n,[MW],$\n"),
    "case and spaces": ' Name , P max (MW) ,COST_USD\n Rivière 1 , 1250.5, "-3"\nNA ,0.125 , 1200 \n',
    "title and gaps": "Fleet, as of 2024\n\n" + CLEAN.replace("\n", ",\n,,,\n\n"),
    "title with commas": "a, b\nc, d\ne, f\ng, h\n" + CLEAN.replace(",", ";"),
    "other order": "cost_usd,name,p_max_mw\n-3,Rivière 1,1250.5\n1200,NA,0.125\n",
    "joined files": CLEAN.replace("\nNA", "\n\ufeffname,p_max_mw,cost_usd\nNA"),
    "workbook": workbook(notes=[["Read me"]], data=[["Fleet"], [], *([None, *row] for row in ROWS)]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAME_TABLE)
def test_a_file_as_people_save_it_gives_the_clean_values(read, form):
    assert read(SAME_TABLE[form]) == VALUES


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (CLEAN.encode("cp1252"), "Windows-1252; line 2 then has 'Rivière"),
        (CLEAN.replace("usd\n", "usd,must_rn\n"), "unknown column 'must_rn'.*did you mean 'must_run'"),
        (CLEAN + "Total,,1197\n", "row 4: the row of totals"),
        (CLEAN + "\nSource: our own survey\n", "row 5: .* note"),
        (CLEAN.replace("\nNA", "\n# retired, see below\nNA"), "row 3: .* note"),
        ("," + CLEAN.replace("\nR", "\n0,R").replace("\nNA", "\n1,NA"), "column 1 has no heading"),
        (CLEAN.replace("usd\n", "usd,must_run\n").replace("-3", "-3,1"), "row 3: .* 3 of 4 cells.*cut short"),
        (workbook(old=ROWS[:2], Units=ROWS), "only 'Units' is read"),
    ],
    ids=range(8),
)
def test_what_is_assumed_or_ignored_is_told(read, content, notice):
    with pytest.warns(InputWarning, match=notice):
        assert read(content) == VALUES


HEADER = "name,p_max_mw,cost_usd\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER.replace(",", ";") + "G;1,250;3\n", "row 2, column p_max_mw: '1,250' may be 1.25 or 1250"),
        ("name;p_max_mw;cost_usd\nG;1.250;3\n", "row 2, column p_max_mw: '1.250' may be"),
        (HEADER + "G,1,5,3\n", "row 2: '3' lies beyond the header's 3 columns"),
        (HEADER + "\nG,nan,3\n", "row 3, column p_max_mw: 'nan' is not a finite number"),
        (HEADER + "G,1e999,3\n", "row 2, column p_max_mw: '1e999' is not a finite"),
        (HEADER + "G,1_0,3\n", "row 2, column p_max_mw: '1_0' is not"),
        (HEADER + "G,5 kW,3\n", "row 2, column p_max_mw: '5 kW' is not"),
        (HEADER + "-,kW,$\nG,5,3\n", "row 2, column p_max_mw: 'kW' is not"),
        (
            HEADER + "G,50%,3\n",
            "row 2, column p_max_mw: '50%' is a percentage, but this column is no fraction",
        ),
        (HEADER + "G,5\n", "row 2, column cost_usd: the cell is empty"),
        (HEADER + 'G,5,3\n"H,5,3\nI,5,3\n', "row 3: a quote is opened and never closed"),
        ("G,5,3\n" + HEADER + "H,5,3\n", "row 1: this looks like data"),
        ("name,pmax,cost_usd\n", "row 1: the header lacks the column p_max_mw; it has the unknown 'pmax'"),
        ("name,p_max_mw,cost_usd,NAME\n", "column name appears twice"),
        ("G,5,3\n", "found no header"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not a text file"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (workbook(a=ROWS)[:500], "not a workbook that can be read"),
        (workbook(a=ROWS, b=ROWS), "the sheets 'a', 'b' all hold such a table"),
    ],
    ids=range(19),
)
def test_a_bad_or_ambiguous_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=f"units.csv.*{message}"):
        read(content)


def test_a_stored_number_is_not_read_by_the_decimal_mark_of_text_cells(read):
    assert read(workbook(a=[COLUMNS, ("G", 1.234, "1.234"), ("H", "0,5", "0,5")]))[1:] == (
        [1.234, 0.5],
        [1234, 0.5],
    )


def test_names_say_nothing_of_the_decimal_mark(read):
    assert read(HEADER + '"1,5",1.234,3\n') == (["1,5"], [1.234], [3])


def test_a_record_may_be_called_total_or_start_with_a_hash(read):
    assert read(HEADER + "#1,1,2\nG,1,2\nTotal,2,4\n")[0] == ["#1", "G", "Total"]


def test_missing_readings_take_the_default(tmp_path):
    (tmp_path / "t.csv").write_text("hour,speed\n1,M\n2,\n3,4.5\n")
    speeds = read_table(tmp_path / "t.csv", ("hour", "speed")).numbers("speed", default=np.nan, missing=["m"])
    np.testing.assert_array_equal(speeds, [np.nan, np.nan, 4.5])


def test_raw_rows_keep_their_row_numbers(tmp_path):
    (tmp_path / "t.txt").write_text("sep=;\nC;Report\n\nD;1,5\n")
    assert read_sheet(tmp_path / "t.txt", ()).rows == [(), ("C", "Report"), (), ("D", "1,5")]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, None], ids=["plain", "gzip", "workbook"])
def test_the_size_limit_holds_after_unpacking(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    big, archive = b"0" * 100_001, io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", big)
    with pytest.raises(InputError, match=r"over the limit of 0\.1 MB"):
        read(pack(big) if pack else archive.getvalue())


def test_too_many_rows_are_refused_before_they_are_split(read):
    with pytest.raises(InputError, match="rows is over the limit of 5,000,000"):
        read(gzip.compress(HEADER.encode() + b"\n" * limits.MAX_ROWS, 1))


def test_a_stray_cell_far_out_in_a_workbook_is_refused_and_not_allocated(read):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "name", 1
    book.save(data)
    with pytest.raises(InputError, match="cells is over the limit"):
        read(data.getvalue())


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def ods(*rows):
    """Each row is its repeats, and then how many empty cells, filled cells and empty cells it has."""
    cell = '<table:table-cell table:number-columns-repeated="{}"{}/>'
    kinds = ("", ' office:value-type="float" office:value="1"', "")
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        + "".join(cell.format(count, kind) for count, kind in zip(counts, kinds, strict=True) if count)
        + "</table:table-row>"
        for repeats, *counts in rows
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<table:table table:name="a">{body}</table:table>',
        }
    )


SHEET = "xl/worksheets/sheet1"
VAST = {
    "short rows": lambda: HEADER.strip() + ",x" * 5000 + "\n" + "G,1\n" * 6000,
    "one long row": lambda: "name" + "," * 200_001,
    "xlsx, far right": lambda: zipped({f"{SHEET}.xml": '<c r="XFD4000"><v>1</v></c>'}),
    "xlsx, other spelling": lambda: zipped({f"{SHEET}.xml": "<x:c t='n' r='CA999999'><x:v>1</x:v></x:c>"}),
    "xlsx, one long text": lambda: zipped(
        {"xl/sharedStrings.xml": "<si>" + "a" * 30_000, f"{SHEET}.xml": '<c t="s"><v>0</v></c>' * 7000}
    ),
    "xlsb": lambda: zipped({f"{SHEET}.bin": struct.pack("<BBIBBI12x", 0, 4, 90_000, 5, 16, 999)}),
    "ods, repeats": lambda: ods((90_000, 0, 1000, 0)),
    "ods, stray cell": lambda: ods((1, 0, 1, 0), (90_000, 9, 0, 0), (1, 999, 1, 0)),
}


@pytest.mark.filterwarnings("ignore::sppy_isone.notices.InputWarning")
@pytest.mark.parametrize("form", VAST)
def test_a_small_file_that_stands_for_a_vast_table_is_refused_in_little_memory(read, form):
    content = VAST[form]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="is over the limit of"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_the_empty_rest_of_an_ods_sheet_does_not_count(tmp_path):
    (tmp_path / "t.ods").write_bytes(ods((2, 0, 1, 16_383), (1_048_574, 16_384, 0, 0)))
    assert read_sheet(tmp_path / "t.ods", ()).rows == [("1",), ("1",)]


def test_many_notes_of_one_kind_are_counted(read):
    with pytest.warns(InputWarning) as notes:
        assert read(CLEAN.replace("\nNA", "\n# a comment" * 120 + "\nNA")) == VALUES
    assert len(notes) == 21 and "100 more" in str(notes[-1].message)


@pytest.mark.parametrize(
    ("spellings", "known", "places"),
    [
        (["north ", "a"], ["A", "North", "a"], [1, 2]),
        (["7", "1.0"], ["1", "007"], [1, 0]),
        (["1/2/2013", "1/21/13"], ["2013-01-21", "2013-01-02", "2013-02-01"], [1, 0]),
        (["02.01.2013", "21.01.2013"], ["2013-01-21", "2013-01-02", "2013-02-01"], [1, 0]),
        (["2-Jan-13", "41295"], ["2013-01-21", "2013-01-02"], [1, 0]),
        (["1/2/2013"], ["2013-01-02", "2013-02-01"], [None]),
        (["ab"], ["Ab", "AB"], [None]),
    ],
)
def test_a_respelt_name_is_matched_only_where_it_can_mean_one(spellings, known, places):
    assert list(map(match_names(spellings, known).get, spellings)) == places


def test_names_stay_text_in_a_spreadsheet_and_read_back_unchanged(tmp_path):
    names = ["=1+1", "+x", "-x", "@SUM(A1)", "'=quoted", '="x"', "'plain", "N-E", "-5"]
    write_csv(tmp_path / "t.csv", ("name", "mw"), [(name, np.float64(-1.5)) for name in names])
    written = [row[0] for row in read_sheet(tmp_path / "t.csv", ()).rows[1:]]
    assert written == ["'" + name for name in names[:6]] + names[6:]
    assert (tmp_path / "t.csv").read_text().endswith("N-E,-1.5\n-5,-1.5\n")
    with warnings.catch_warnings(action="error"):
        assert read_table(tmp_path / "t.csv", ("name", "mw")).texts("name") == names


def test_a_gzip_table_holds_no_time_or_name(tmp_path):
    write_csv(tmp_path / "t.csv.gz", ("a", "b"), [(1, None)])
    data = (tmp_path / "t.csv.gz").read_bytes()
    assert data[3:8] == bytes(5)
    assert gzip.decompress(data) == b"a,b\n1,\n"
