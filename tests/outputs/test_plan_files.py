"""plan.xlsx, plan.tif and plan.gpkg, opened again."""

import numpy as np
import openpyxl
import pyogrio
import pytest
import rasterio
import shapely
from gis import HABITAT, NORTH, STOCK, UTM, WEST, cells, features, raster
from helpers import config_file, numbers, read_rows

from msyrun.outputs.workbook import write_workbook

pytestmark = pytest.mark.slow

QUICK = STOCK | {"effort_step": 0.2, "max_effort": 0.4, "max_nodes": 2, "connectivity": "pool"}


@pytest.mark.parametrize("is_south_up", [False, True])
def test_a_raster_plan_lies_on_its_own_grid(is_south_up, cli):
    south_up = (HABITAT[::-1], UTM, (WEST, NORTH - 4000), (1000, 1000))
    layer = raster("h.tif", *(south_up if is_south_up else [HABITAT]))
    cli("plan", config_file(**QUICK, habitat=layer, closed=features("r.gpkg", [cells(0, 0, 1, 4)])))
    plan = read_rows("results/config/plan.csv")
    places = list(zip(numbers(plan, "x"), numbers(plan, "y"), strict=True))
    with rasterio.open("results/config/plan.tif") as file, rasterio.open("h.tif") as source:
        assert (file.crs, file.transform, file.shape) == (
            source.crs,
            source.transform,
            source.shape,
        )
        assert file.descriptions[0] == "effort"
        bands = dict(zip(file.descriptions, np.transpose(list(file.sample(places))), strict=True))
        assert (file.read_masks(1) > 0).tolist() == (source.read(1) > 0).tolist()
        assert bands["habitat"].tolist() == np.ravel(list(source.sample(places))).tolist()
    assert bands["effort"].tolist() == numbers(plan, "effort").tolist()
    assert bands["closed"].tolist() == (numbers(plan, "x") < WEST + 1000).tolist()
    assert bands["effort"].max() > 0


def test_polygons_and_the_workbook_keep_shapes_numbers_and_text(cli):
    shapes = [cells(0, 0, 1, 1).union(cells(2, 0, 3, 1)), cells(0, 2, 3, 4), cells(4, 0, 5, 1)]
    names = ["=1+1", "Île d'Yeu", "007"]
    features("reefs.gpkg", shapes, patch=names, Catch=[7.0, np.nan, 9.0])
    cli("plan", config_file(**QUICK, table="reefs.gpkg", habitat="area"))
    effort = numbers(read_rows("results/config/plan.csv"), "effort").tolist()
    about, _, wkb, columns = pyogrio.raw.read("results/config/plan.gpkg")
    fields = dict(zip(about["fields"], columns, strict=True))
    assert about["crs"] == UTM
    assert shapely.equals(shapely.from_wkb(wkb), shapes).all()
    assert (fields["patch"].tolist(), fields["effort"].tolist()) == (names, effort)
    assert fields["Catch_input"] == pytest.approx([7, np.nan, 9], nan_ok=True)

    book = openpyxl.load_workbook("results/config/plan.xlsx")
    assert book.sheetnames[:3] == ["plan", "options", "tradeoffs"]
    sheet = {header.value: rest for header, *rest in book["plan"].columns}
    assert [(cell.value, cell.data_type) for cell in sheet["patch"]] == [(n, "s") for n in names]
    assert [cell.value for cell in sheet["effort"]] == effort


def test_a_table_too_long_for_a_sheet_is_left_out(tmp_path, caplog):
    odd = {"label": np.array(["a\x07", "#N/A"], object), "value": np.array([np.nan, np.inf])}
    write_workbook(tmp_path / "plan.xlsx", {"plan": {"effort": np.zeros(2**20)}, "odd": odd})
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["odd"]
    assert list(book["odd"].values)[1:] == [("a\ufffd", None), ("#N/A", "Inf")]
    assert "leaves out plan" in caplog.text
