import json
import re

import numpy as np
import pytest

import yure
from helpers import PLANE, SCENARIO, write
from yure import limits
from yure.grid.geodesy import separation, to_xyz
from yure.readers.ruptures import reader
from yure.sources.distance import Surface

A, B, C, D = [139.0, 35.0, 2.0], [139.0, 35.2, 2.0], [139.1, 35.2, 12.0], [139.1, 35.0, 12.0]
SITES = to_xyz(*np.random.default_rng(0).normal((139.05, 35.1), 0.2, (200, 2)).T)


def rupture(path, *rings, metadata=None):
    geometry = {"type": "MultiPolygon", "coordinates": [[[*ring, ring[0]] for ring in rings]]}
    content = {"features": [{"geometry": geometry}], "metadata": {"mag": 7} if metadata is None else metadata}
    return yure.read_source(write(path / "rupture.json", json.dumps(content)))


def distances(source):
    return Surface(source).distance(SITES)


def nrml(path, body):
    head = '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">'
    return yure.read_source(
        write(path / "r.xml", f"{head}<anyRupture><magnitude>7</magnitude>{body}</anyRupture></nrml>")
    )


def line(*points):
    return f"<gml:LineString><gml:posList>{' '.join(str(v) for p in points for v in p)}</gml:posList></gml:LineString>"


@pytest.mark.parametrize("ring", [[C, D, A, B], [B, C, D, A], [A, B, D, C], [D, C, B, A], [B, A, D, C]])
def test_a_ring_may_start_anywhere_and_its_bottom_edge_may_be_reversed(tmp_path, ring):
    np.testing.assert_allclose(
        distances(rupture(tmp_path, ring)), distances(rupture(tmp_path, [A, B, C, D])), atol=0.02
    )


def test_holes_are_separate_segments(tmp_path):
    other = [[lon + 0.3, lat, depth] for lon, lat, depth in (A, B, C, D)]
    apart = np.minimum(distances(rupture(tmp_path, [A, B, C, D])), distances(rupture(tmp_path, other)))
    np.testing.assert_allclose(distances(rupture(tmp_path, [A, B, C, D], other)), apart)


def test_a_500_km_quadrilateral_with_rounded_corners(tmp_path):
    corners = [[144.3, 40.0, 10], [142.8, 35.7, 10], [141.0, 36.3, 50], [142.1, 40.1, 50]]
    surface = Surface(rupture(tmp_path, corners))
    assert surface.distance(to_xyz(*np.transpose(corners))).max() < 0.01
    assert surface.distance(to_xyz(*np.mean(corners, axis=0))[None])[0] < 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: [p[1], p[0], p[2]], "swapped"),
        (lambda p: [p[0], p[1], 0], "every depth is zero"),
        (lambda p: [p[0], p[1], p[2] * 1000], "metres"),
        (lambda p: [p[0], p[1], -p[2]], "positive downwards"),
        (lambda p: p[:2], "no depth"),
    ],
)
def test_slips_in_coordinates_are_named(tmp_path, change, message):
    with pytest.raises(yure.InputError, match=message):
        rupture(tmp_path, [change(point) for point in (A, B, C, D)])


def test_missing_metadata_needs_only_a_magnitude(tmp_path, ground):
    source = rupture(tmp_path, [A, B, C, D], metadata={})
    with pytest.raises(yure.InputError, match="--mw"):
        yure.shake(source, ground)
    with pytest.warns(yure.YureWarning, match="centre at 7.0 km"):
        assert yure.shake(source, ground, mw=6.5).hypocentre_depth == 7


def test_every_format_gives_the_same_plane(tmp_path):
    expected = distances(rupture(tmp_path, [A, B, C, D]))
    corners = zip(("topLeft", "topRight", "bottomRight", "bottomLeft"), (A, B, C, D), strict=True)
    planar = "".join(f'<{tag} lon="{lon}" lat="{lat}" depth="{depth}"/>' for tag, (lon, lat, depth) in corners)
    edges = (
        f"<faultTopEdge>{line(A, B)}</faultTopEdge><faultBottomEdge>{line(C, [139.1, 35.05, 12], D)}</faultBottomEdge>"
    )
    # The plane falls 10 km in 9.12 km, and so reaches the surface 0.02° west of its top edge.
    depths = "<dip>47.6</dip><upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth>"
    points = "\n".join("\t".join(map(str, point)).replace(".", ",") for point in (A, B, C, D, A))
    sources = [
        nrml(tmp_path, f"<planarSurface>{planar}</planarSurface>"),
        nrml(tmp_path, f"<complexFaultGeometry>{edges}</complexFaultGeometry>"),
        nrml(tmp_path, f"<simpleFaultGeometry>{line([138.98, 35], [138.98, 35.2])}{depths}</simpleFaultGeometry>"),
        yure.read_source(write(tmp_path / "fault.txt", f"A title\n# 断層\n{points}\n>\n", "cp932")),
        yure.read_source(
            write(tmp_path / "j.csv", "LND_A98F,1\nF1234,-7,1,x\n1,0,0,139,35,2,22.19,13.53,0,47.6\n", "utf-16")
        ),
    ]
    for source in sources:
        np.testing.assert_allclose(distances(source), expected, atol=0.05)


def test_a_plane_by_its_centre_and_by_its_corner(tmp_path):
    by_corner = yure.read_source(write(tmp_path / "a.toml", SCENARIO.replace("dip = 90", "dip = 60")))
    # The centre is 10 km north and 2.5 km east of the corner.
    text = SCENARIO.replace("dip = 90", "dip　＝　６０").replace(
        "corner = [139.6, 35.8]", "centre = [139.62769, 35.89012]"
    )
    np.testing.assert_allclose(
        yure.read_source(write(tmp_path / "b.toml", text, "utf-8-sig")).planes, by_corner.planes, atol=2e-4
    )


def test_moments_are_summed():
    assert yure.read_source("chuetsu-oki-2007").magnitude == pytest.approx(6.7, abs=0.01)  # the paper's Table 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCENARIO.replace("strike", "stirke"), "unknown key `stirke`.*plane 1"),
        (SCENARIO.replace("mw = 6.8", ""), "missing key `mw`"),
        (SCENARIO.replace("6.8", "nan"), "finite"),
        (SCENARIO.replace("crustal", "inland"), "inland"),
        (SCENARIO.replace("top_depth = 2", "top_depth = 2000"), "metres"),
        (SCENARIO.replace("length = 20", "length = 20000"), "in km"),
        (SCENARIO.replace("[139.6, 35.8]", "[35.8, 139.6]"), "swapped"),
        (SCENARIO + "centre = [139, 35]\n", "either `corner` or `centre`"),
        (SCENARIO + "mw = 6.0\n", "moments sum to 6.00"),
        ("format_version = 2\n" + SCENARIO, "Upgrade"),
        (SCENARIO + PLANE * 3, "4 planes is over the limit"),
    ],
)
def test_bad_scenarios(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(limits, "PLANES", 3)
    with pytest.raises(yure.InputError, match=message):
        yure.read_source(write(tmp_path / "s.toml", text))


FSP = """% Loc : LAT = 35.0 LON = 139.0 DEP = 5
% Size : LEN = 40 km WID = 10 km Mw = 6.5
% Mech : STRK = 0 DIP = 90
% Invs : Dx = 10 km Dz = 10 km
% Nsbfs = 4 subfaults
% Coordinates are given for top-center of each subfault
% LAT LON X==EW Y==NS Z SLIP
35.00 139 0 0 1 2.0
35.09 139 0 10 1 1.0
35.18 139 0 20 1 0.1
35.27 139 0 30 1 0.0
"""


def test_fsp_is_trimmed_to_where_it_slipped(tmp_path):
    _, lat, depth = yure.read_source(write(tmp_path / "a.fsp", FSP)).vertices.T
    assert (lat.min(), lat.max(), depth.min(), depth.max()) == pytest.approx((34.955, 35.135, 1, 11), abs=0.001)
    centred = FSP.replace("top-center", "center").replace(" 1 ", " 6 ")
    assert yure.read_source(write(tmp_path / "b.fsp", centred)).vertices[:, 2].min() == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "message"), [(FSP[:-22], "cut short"), (FSP.replace("2.0", "1e308"), "not a number")]
)  # by fuzzing
def test_bad_fsp(tmp_path, text, message):
    with pytest.raises(yure.InputError, match=message):
        yure.read_source(write(tmp_path / "a.fsp", text))


def test_every_real_fsp_lies_where_its_header_says(data):
    paths = sorted((data / "faults/fsp").iterdir())
    assert len(paths) > 50
    for path in paths:
        text, source = path.read_text(errors="replace"), yure.read_source(path)
        header = {key: float(re.search(rf"\b{key} *= *(\S+)", text)[1]) for key in ("LAT", "LON", "DEP", "LEN", "Mw")}
        rows = np.array(
            [line.split()[:6] for line in text.splitlines() if line.strip() and line[0] != "%"], dtype=float
        )
        surface, slip = Surface(source), rows[:, 5].clip(0)
        assert (source.magnitude, source.hypocentre) == (header["Mw"], (header["LON"], header["LAT"], header["DEP"]))
        assert slip[surface.distance(to_xyz(*rows[:, [1, 0, 4]].T)) < 0.2].sum() > 0.85 * slip.sum(), path
        # A few authors give a hypocentre well off their own plane.
        assert surface.distance(to_xyz(*source.hypocentre)[None])[0] < min(21, 0.6 * header["LEN"]), path


def test_every_real_rupture_lies_at_its_hypocentre(data):
    for path in data.glob("events/*/*rupture*"):
        source = yure.read_source(path)
        assert Surface(source).distance(to_xyz(*source.hypocentre)[None])[0] < 6, path
    folder = data / "faults/shakemap"
    sources = {path.name: yure.read_source(path) for path in folder.iterdir() if path.suffix != ".xml"}
    np.testing.assert_allclose(sources["izmit.json"].planes, sources["Barkaetal02_fault.txt"].planes)
    assert sources["northridge_fault.txt"].centre == pytest.approx(sources["northridge_fixed_fault.txt"].centre)
    assert (len(sources["cascadia.json"].planes), sources["point.json"].points.tolist()) == (
        18,
        [[29.51528, 40.72933, 20]],
    )


def test_real_jshis_faults(data):
    stem = f"{data}/faults/jshis/P-Y2017-PRM-SHP_TYPE"
    every = [source for path in data.glob("faults/jshis/*SHP_TYPE[12]*") for source in reader.read_each(path)]
    assert len(every) == 260 + 151 + 6 + 15 + 10 + 7
    fault = yure.read_source(f"{stem}1_LND_A98F_EN.csv:F000601")
    assert (fault.magnitude, fault.magnitude_scale, fault.type) == (7.2, "Mw", "crustal")
    np.testing.assert_allclose(fault.planes[:, 0], [[141.915, 42.969, 9]] * 2)  # the world datum
    assert separation(*fault.planes[0, 0, :2], *fault.planes[0, 1, :2]) == pytest.approx(37.9, abs=0.01)
    assert (fault.planes[:, 3, 0] > 142).all()  # both dip east, one at 30° and one at 150°
    assert len(yure.read_source(f"{stem}2_PLE_ANNKI_EN.csv:ANN13").points) == 5726
    assert yure.read_source(f"{stem}1_LND_AGR1_EN.csv:G030001").magnitude_scale == "Mj"
    with pytest.raises(yure.InputError, match="holds 260 faults. Pick one"):
        yure.read_source(f"{stem}1_LND_A98F_EN.csv")


def test_a_ring_whose_edges_have_different_numbers_of_points(tmp_path):
    top, bottom = (
        [[139.3, 35.5, 2], [139.5, 35.75, 2], [139.8, 35.75, 2], [140, 35.5, 2]],
        [[140, 35.4, 18], [139.3, 35.4, 18]],
    )
    rupture = {"features": [{"geometry": {"type": "Polygon", "coordinates": [top + bottom + top[:1]]}}]}
    planes = yure.read_source(write(tmp_path / "r.json", json.dumps(rupture))).planes
    assert planes[..., 2].tolist() == [[2, 2, 18, 18]] * 3
    np.testing.assert_allclose(planes[:, 0], top[:3])


def test_a_usgs_finite_fault_model_is_in_metres_and_is_trimmed(tmp_path):
    def subfault(lon, slip):
        ring = [[lon, 35.6, 2000], [lon + 0.1, 35.6, 2000], [lon + 0.1, 35.55, 9000], [lon, 35.55, 9000]]
        return {"properties": {"slip": slip}, "geometry": {"type": "Polygon", "coordinates": [ring + ring[:1]]}}

    model = {
        "metadata": {"epicenter": {"lon": 139.6, "lat": 35.58, "depth": 6.0, "mag": 6.6}},
        "features": [subfault(139.5, 1.2), subfault(139.6, 0.9), subfault(139.7, 0.01)],
    }
    source = yure.read_source(write(tmp_path / "FFM.geojson", json.dumps(model)))
    assert (source.magnitude, source.hypocentre) == (6.6, (139.6, 35.58, 6))
    assert source.planes[..., 2].tolist() == [[2, 2, 9, 9]] * 2


def test_the_real_usgs_model_holds_its_hypocentre(data):
    source = yure.read_source(data / "faults/FFM_hualien2024.geojson")
    assert 50 < len(source.planes) <= 225
    assert Surface(source).distance(to_xyz(*source.hypocentre)[None])[0] < 1


def test_a_jshis_fault_in_the_layout_of_2020(tmp_path):
    rows = "".join(f"{n},138.003,33.997,138.{n},34.{n},15.0\n" for n in (1, 2, 3))
    source = yure.read_source(write(tmp_path / "f.csv", f"#\nPLE_ANNKI,AN177,   1\n   1,-9.1, 20.0,   3,  80\n{rows}"))
    assert (source.code, source.magnitude, source.magnitude_scale, source.type) == ("AN177", 9.1, "Mw", "interface")
    assert source.points.tolist() == [[138.1, 34.1, 15], [138.2, 34.2, 15], [138.3, 34.3, 15]]
