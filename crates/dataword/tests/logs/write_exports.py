#!/usr/bin/env python3
"""Writes `exports/`: one small table as the usual tools save it. Then the odd files of `faults/`.

Needs `pip install pyarrow pandas duckdb polars openpyxl`.
"""

import datetime
import os
import warnings
import zipfile
from pathlib import Path

import duckdb
import openpyxl
import polars
import pyarrow
from pyarrow import feather, parquet

os.chdir(Path(__file__).parent / "exports")
start = datetime.datetime(2026, 1, 5, 8)
table = pyarrow.table(
    {
        "action": ["close", "open", "open", "open", "close"],
        "case_id": [1, 1, 2, 3, 3],
        "time": [start + datetime.timedelta(hours=hours) for hours in (30, 0, 1, 2, 3)],
        "user": ["zoë", "ann", None, "ann", "bob"],
    }
)


def cast(action, case_id, time):
    fields = zip(table.column_names, (action, case_id, time, pyarrow.string()), strict=True)
    return table.cast(pyarrow.schema(fields))


coded = pyarrow.dictionary(pyarrow.int8(), pyarrow.string())
for unit, packing in (("s", "snappy"), ("ms", "brotli"), ("us", "lz4"), ("ns", "gzip")):
    typed = cast(coded, pyarrow.float64(), pyarrow.timestamp(unit, "Europe/Berlin"))
    parquet.write_table(typed, f"pyarrow-{unit}.parquet", compression=packing, row_group_size=3)
typed = cast(coded, pyarrow.decimal128(22, 2), pyarrow.timestamp("s"))
feather.write_feather(typed, "pyarrow.feather", compression="zstd", chunksize=2)
polars.from_arrow(table).write_ipc_stream("polars.arrows", compression="lz4")
duckdb.from_arrow(table).write_parquet("duckdb.parquet")
duckdb.from_arrow(table).write_csv("duckdb.csv.zst")
frame = table.to_pandas()
frame.to_excel("pandas.xlsx", startrow=2, startcol=1, index=False)
frame.to_json("pandas.json", orient="split", date_format="iso")
for suffix in ("bz2", "xz", "zip"):
    frame.to_csv(f"pandas.csv.{suffix}", index=False)

os.chdir("../faults")
for name, last in (
    ("unsaved-formula", ['="close"', 1, True]),
    ("error-cell", ["#N/A", 1, True]),
    ("merged-cells", ["close", None, True]),
):
    book = openpyxl.Workbook()
    book.create_sheet("notes", 0).append(["not a log"])
    book["notes"].sheet_state, book.active = "hidden", 1
    for cells in (["action", "case_id", "ok"], ["open", 1, True], last):
        book.active.append(cells)
    if name == "merged-cells":
        book.active.merge_cells("B2:B3")
    book.save(f"odd-xlsx/{name}.xlsx")

far = [datetime.datetime(9999, 12, 31), start]
old = pyarrow.table({"action": ["close", "open"], "case_id": [1, 1], "time": far})
flags = {"use_deprecated_int96_timestamps": True, "store_schema": False}
parquet.write_table(old, "odd-parquet/int96.parquet", **flags)
periods = frame.assign(time=frame["time"].dt.to_period("D"))
periods.to_parquet("odd-parquet/periods.parquet")
checked = Path("odd-parquet/checksum.parquet")
parquet.write_table(table, checked, compression="none", write_page_checksum=True)
checked.write_bytes(checked.read_bytes().replace(b"close", b"klose"))

warnings.simplefilter("ignore")
with zipfile.ZipFile("odd-zip/twice.zip", "w") as archive:
    for tag in ("close", "open"):
        archive.writestr("log.csv", f"{tag},1\n")
