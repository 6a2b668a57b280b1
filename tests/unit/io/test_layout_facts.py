"""What a layout's file states is used, or a notice says that it was not."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.oracles.shapefiles import TEXAS_FEET, shapefile_of
from windchain import InputError, read_layout
from windchain._core.notices import in_order
from windchain.io import with_shapefiles_joined
from windchain.plant.fleet import Fleet
from windchain.turbines.catalogue import find_turbine

FILES = Path(__file__).parent / "misread_layouts"


def read(text):
    return read_layout(text.encode())


def warned(layout):
    return {one.code: one.message for one in layout.notices if one.severity != "note"}


def points(*features, **members):
    made = [
        {"properties": facts, "geometry": {"type": "Point", "coordinates": place}}
        for facts, place in features
    ]
    return json.dumps({"features": made, **members})


def kml(**folders):
    places = iter(range(99))
    mark = (
        "<Placemark><name>{}</name><Point><coordinates>5,45.0{}</coordinates></Point></Placemark>"
    )
    inner = "".join(
        f"<Folder><name>{f}</name>{''.join(mark.format(n, next(places)) for n in names)}</Folder>"
        for f, names in folders.items()
    )
    return f"<kml><Document><name>Mast Hill</name>{inner}</Document></kml>"


def test_a_mast_and_a_substation_are_left_out_by_name():
    layout = read_layout(FILES / "layout_with_mast.kml")
    assert layout.names == ("T1", "T2", "T3", "T4")
    assert "Met mast, Substation" in warned(layout)["layout_points_left_out"]


@pytest.mark.parametrize(
    "text",
    [
        "name,type,x,y\nA,WTG,0,0\nC,Lidar,9,9\nB,WTG,400,0\n",
        "Name;Objekttyp;Rechtswert;Hochwert\nA;WEA;0;0\nB;WEA;400;0\nC;Umspannwerk;9;9\n",
        "nombre,tipo,este,norte\nA,Aerogenerador,0,0\nB,,400,0\nC,Torre de medición,9,9\n",
        "name,x,y,description\nA,0,0,near the mast\nB,400,0,\nC,9,9,Met mast 80 m\n",
        kml(Layout="AB", Masts="C"),
        points(
            ({"name": "A"}, [5, 45]),
            ({"name": "B"}, [5, 45.1]),
            ({"name": "C", "power": "substation"}, [5, 45.2]),
        ),
    ],
)
def test_other_things_are_left_out_by_type_folder_or_remark(text):
    layout = read(text)
    assert layout.names == ("A", "B")
    assert list(warned(layout).values()) == [
        "These are not turbines, and were left out of the layout: C."
    ]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (kml(Turbines="AB", Misc="C"), 3),
        ("name,x,y\nT1,0,0\nT2,400,0\nMM1,800,0\n", 3),
        ("name,x,y\nMast Hill 1,0,0\nMast Hill 2,400,0\n", 2),
    ],
)
def test_a_doubtful_point_is_kept_with_a_warning(text, count):
    layout = read(text)
    assert (len(layout), list(warned(layout))) == (count, ["layout_points_doubtful"])


@pytest.mark.parametrize(
    "text",
    [
        kml(North="AB", South="C"),
        "name,x,y\nMill Road 1,0,0\nMM01,400,0\nMM02,800,0\n",
        "name,x,y,model,ground height,owner\nA,0,0,V90,5,Total\nB,400,0,V90,6,\nC,800,0,V90,7,\n",
        "Easting and northing of the farm\nname,x,y\nA,0,0\nB,400,0\nC,788.471,0\n",
    ],
)
def test_a_sound_layout_gets_no_warning(text):
    layout = read(text)
    assert (len(layout), warned(layout)) == (3, {})


def test_feet_are_converted_by_the_stated_system():
    layout = read_layout(FILES / "layout_in_feet.geojson")
    assert layout.distances_m[0, 1] == pytest.approx(np.hypot(400, 30), abs=0.1)
    assert not warned(layout)


def test_mercators_stretch_is_taken_out():
    north = 6_378_137 * np.log(np.tan(np.radians(45 + 60 / 2)))
    layout = read(points(({}, [0, north]), ({}, [1000, north]), crs="EPSG:3857"))
    assert layout.positions[0].latitude == pytest.approx(60)
    assert layout.distances_m[0, 1] == pytest.approx(501.26, abs=0.05)  # 1000 cos 60° N / a


def test_grid_north_is_turned_to_true_north():
    layout = read("x,y,epsg\n700000,5800000,25832\n700000,5801000,25832\n")
    first = layout.positions[0]
    convergence = (first.longitude - 9) * np.sin(np.radians(first.latitude))
    bearing = np.degrees(np.arctan2(*np.diff(layout.places_m, axis=0)[0]))
    assert bearing == pytest.approx(convergence, abs=0.02)
    assert bearing > 2


@pytest.mark.parametrize("crs", ["EPSG:999999", "site grid", "EPSG:2154", "+proj=utm +init=a:b"])
def test_a_system_that_is_unknown_or_does_not_fit_is_warned_of(crs):
    layout = read(points(({}, [0, 0]), ({}, [400, 0]), crs=crs))
    assert (layout.distances_m[0, 1], list(warned(layout))) == (400, ["layout_system_doubtful"])


def test_a_hemisphere_column_puts_the_farm_in_the_west():
    layout = read_layout(FILES / "layout_hemisphere_column.csv")
    assert (layout.positions[0].longitude, layout.notices) == (-7.94, ())


@pytest.mark.parametrize(
    "text",
    [
        "Latitude (°S),Longitude (°W)\n33.5,70.25\n",
        "Lat_S,Lon_W\n-33.5,70.25\n",
        "Latitud Sur;Longitud Oeste\n33,5;70,25\n",
        "lat,lon\n°S,°W\n33.5,70.25\n",
        "lat,hem,lon,hem\n33.5,S,70.25,W\n",
        "lat,,lon,\n33.5,South,70.25,West\n",
        "lat,lon,hemisphere\n33.5,70.25,SW\n",
        "lat,lon\nS33.5,70.25 West\n",
        "lat,lon\n\u221233.5,\u221270.25\n",
        "lat deg,lat min,NS,lon deg,lon min,EW\n33,30,S,70,15,W\n",
    ],
)
def test_a_hemisphere_is_read_wherever_it_stands(text):
    (one,) = read(text).positions
    assert (one.latitude, one.longitude) == (-33.5, -70.25)


@pytest.mark.parametrize(
    ("file", "sizes"),
    [
        ("uswtdb_columns.csv", (95, 90)),
        ("german_register.csv", (138, 82)),
        ("units_row.txt", (105, 90)),
    ],
)
def test_hubs_and_rotors_are_read_under_other_headers(file, sizes):
    layout = read_layout(FILES / f"layout_{file}")
    assert [(one.hub_height_m, one.rotor_diameter_m) for one in layout.positions] == [sizes] * 6
    assert layout.distances_m[0, 1] == pytest.approx(401, abs=1)
    assert not warned(layout)


@pytest.mark.parametrize(
    "rows",
    [
        "512,000;5,800,000\n512,400;5,800,000",
        "512.000;5.800.000\n512.400;5.800.000",
        "512.000,0;5.800.000,0\n512 400,0;5'800'000",
        "512000,000;5800000,000\n512400,000;5800000,000",
        "[km];[km]\n512,000;5800\n512,400;5800",
        "512000;5800000\n512400;5800000\nTotal;",
    ],
)
def test_thousands_marks_units_and_totals_leave_the_same_places(rows):
    assert read(f"x;y\n{rows}").places_m.tolist() == [[512_000, 5.8e6], [512_400, 5.8e6]]


def test_a_row_of_totals_is_no_turbine():
    layout = read("name,x,y,hub\n,ft,ft,ft\nA,0,0,300\nB,2000,0,300\nAverage,1000,0,300\n")
    assert layout.names == ("A", "B")
    assert (layout.positions[1].x_m, layout.positions[1].hub_height_m) == pytest.approx(
        (609.6, 91.44)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x;y\n800;0\n1,200;0\n", "thousands or decimals"),
        ("lat,lon,EO\n40,3,O\n", "east in some languages"),
        ("x,y,type\n0,0,mast\n", "no turbines"),
        ("x,y,crs\n0,0,25832\n0,500,25833\n", "several coordinate systems"),
    ],
)
def test_what_can_be_read_two_ways_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Tower height", (80, 80)),
        ("Model", ("V90", "V112")),
        ("Status", ("built", "removed")),
        ("Unit", ("ft", "ft")),
    ],
)
def test_an_unused_column_that_bears_on_the_yield_is_never_hidden(header, cells):
    filler = ",".join(f"c{n}" for n in range(30))
    rows = "".join(f"{500 * n},0,{filler},{cell}\n" for n, cell in enumerate(cells))
    assert header in warned(read(f"x,y,{filler},{header}\n{rows}"))["layout_facts_unused"]


def test_feet_above_the_table_are_warned_of():
    assert "layout_unit_unused" in warned(read("State plane, US feet\nx,y\n0,0\n1300,0\n"))


def test_a_lone_shp_is_read_in_metres_with_a_warning():
    layout = read_layout(FILES / "layout_points.shp")
    assert (len(layout), layout.places_m[0].tolist()) == (6, [500_000, 5_800_000])
    assert list(warned(layout)) == ["layout_system_assumed"]


def test_a_shapefile_is_read_from_a_folder_a_zip_or_several_uploads(tmp_path):
    files = shapefile_of("farm", TEXAS_FEET)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, content in (files | shapefile_of("masts", TEXAS_FEET)).items():
            archive.writestr(f"gis/{name}", content)
    ((_, joined),) = with_shapefiles_joined([(n, io.BytesIO(c)) for n, c in files.items()])
    for source in (tmp_path / "farm.shp", tmp_path / "all.zip", joined):
        layout = read_layout(source)
        assert [(one.name, one.hub_height_m) for one in layout.positions] == [("A", 95), ("B", 95)]
        assert layout.distances_m[0, 1] == pytest.approx(2000 * 0.3048, abs=0.2)


@pytest.mark.slow
def test_a_damaged_shapefile_is_read_or_refused_but_never_crashes():
    files, random = shapefile_of("farm", TEXAS_FEET), np.random.default_rng(1)
    with pytest.raises(InputError, match="cut off"):
        read_layout(files["farm.shp"][:-28])
    refused = 0
    for name in ("farm.shp", "farm.dbf") * 100:
        spoilt = bytearray(files[name])
        spoilt[random.integers(4, len(spoilt))] = random.choice([0, 128, 255])
        given = [(n, io.BytesIO(c)) for n, c in (files | {name: spoilt}).items()]
        try:
            read_layout(with_shapefiles_joined(given)[0][1])
        except InputError:
            refused += 1
    assert 0 < refused < 200


@pytest.mark.parametrize(
    ("diameter", "codes"),
    [(82.4, []), (90, ["layout_overrules_rotor"]), (50, ["layout_rotor_too_small"])],
)
def test_a_layouts_rotor_is_said_to_overrule_and_the_curve_is_not_blamed(diameter, codes):
    turbine = replace(find_turbine("senvion-mm82"), rotor_diameter_m=82)
    fleet = Fleet.of(read(f"x,y,rotor\n0,0,{diameter}\n"), turbine, find_turbine)
    told = in_order((*fleet.curves[0].notices, *fleet.notices))
    assert [one.code for one in told if one not in turbine.notices] == codes
