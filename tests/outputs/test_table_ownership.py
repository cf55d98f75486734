"""An output is replaced only if it holds nothing that the user has added."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import yure
from helpers import WINDOWS, snapshot, write, yure_command

HOUSES = pd.DataFrame({"name": ["A", "B"], "lon": [139.6, 139.7], "lat": 35.9, "structure": "wood", "year": 1970})
READERS = {".csv": pd.read_csv, ".xlsx": pd.read_excel, ".parquet": gpd.read_parquet, ".geojson": gpd.read_file}


def edit(path, change):
    frame = change(READERS[path.suffix](path))
    options = {".csv": {"index": False}, ".xlsx": {"index": False, "sheet_name": "yure"}}.get(path.suffix, {})
    getattr(frame, {".csv": "to_csv", ".xlsx": "to_excel", ".parquet": "to_parquet"}.get(path.suffix, "to_file"))(
        path, **options
    )


def with_column(name, at):
    def change(frame):
        frame.insert(at or len(frame.columns), name, 1)
        return frame

    return change


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize("is_copy", [False, True])
@pytest.mark.parametrize(("name", "at"), [("expected_repair_cost", None), ("intensity_felt", None), ("owner", 1)])
def test_an_added_column_is_kept_whatever_its_name_and_place(results, tmp_path, suffix, is_copy, name, at):
    yure.damage(results, HOUSES, path := tmp_path / f"a{suffix}")
    path = path.rename(tmp_path / f"b{suffix}") if is_copy else path
    edit(path, with_column(name, at))
    before = snapshot(tmp_path)
    with pytest.raises(yure.InputError, match=f"destroy its columns {name}\\."):
        yure.damage(results, HOUSES, path)
    assert snapshot(tmp_path) == before


def test_a_field_added_to_a_geopackage_is_kept_even_under_one_of_our_names(results, tmp_path):
    yure.damage(results, HOUSES, tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as package:
        package.execute("ALTER TABLE a ADD COLUMN pga REAL")
    with pytest.raises(yure.InputError, match="destroy its columns pga"):
        yure.damage(results, HOUSES, tmp_path / "a.gpkg")


@pytest.mark.parametrize("suffix", READERS)
def test_added_rows_are_kept_and_an_output_that_was_only_saved_again_is_replaced(results, tmp_path, suffix):
    yure.damage(results, HOUSES, path := tmp_path / f"a{suffix}")
    edit(path, lambda frame: frame)
    yure.sample(results, HOUSES.rename(columns={"name": "other"}), path)
    assert "other" in READERS[suffix](path)
    edit(path, lambda frame: pd.concat([frame, frame], ignore_index=True))
    with pytest.raises(yure.InputError, match="added rows"):
        yure.sample(results, HOUSES, path)


def test_a_copy_with_no_record_is_replaced_if_it_loses_only_our_columns(results, tmp_path):
    yure.sample(results, HOUSES, tmp_path / "a.csv")
    yure.damage(results, HOUSES, (tmp_path / "a.csv").rename(tmp_path / "b.csv"))
    assert "p_total_collapse" in pd.read_csv(tmp_path / "b.csv")


def test_no_style_is_written_that_an_input_would_take(results, tmp_path):
    yure.sample(results, HOUSES).to_file(tmp_path / "houses.geojson")
    with pytest.warns(yure.YureWarning, match="gets no style"):
        yure.sample(results, tmp_path / "houses.geojson", tmp_path / "houses.gpkg")
    assert sorted(snapshot(tmp_path)) == ["houses.geojson", "houses.gpkg"]


@pytest.mark.skipif(WINDOWS, reason="it has no limit on a file's size")
def test_a_disk_that_fills_under_a_workbook_gives_one_message(results, tmp_path):
    import resource

    houses = write(tmp_path / "b.csv", pd.concat([HOUSES] * 200).to_csv(index=False))
    done = yure_command(
        *("sample", results, houses, "-o", tmp_path / "a.xlsx"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "cannot be written" in done.stderr


def test_a_workbook_that_has_gained_a_comment_is_kept(results, tmp_path):
    yure.damage(results, HOUSES, path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    book.active["A2"].comment = openpyxl.comments.Comment("inspected", "me")
    book.save(path)
    with pytest.raises(yure.InputError, match="you have added to it"):
        yure.damage(results, HOUSES, path)
