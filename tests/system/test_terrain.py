"""Terrain files, and ranges against a double-precision march that takes its places from PROJ."""
import re
import socket
import subprocess
import zipfile

import numpy as np
import pytest
from harness import REAL_DATA, read_pfm, read_png, vissys, write_rig
from optics import frustum_rays, pixel_centres, rotation, sample
from osgeo import gdal, osr
from PIL import Image

gdal.UseExceptions()
REAL = REAL_DATA / "terrain"
DEGREES = (1.0, 0.001, 0, 43.0, 0, -0.001)
RAMP = np.add.outer(10.0 * np.arange(6), np.arange(8)) + 500  # post (row 2, column 3) is at 42.9975, 1.0035
AT_POST = "lat=42.9975,lon=1.0035"


def write_raster(
    path, heights, transform=DEGREES, crs="EPSG:4326", kind=gdal.GDT_Float32, driver="GTiff", edit=None
):
    raster = gdal.GetDriverByName("MEM").Create(
        "", heights.shape[-1], heights.shape[-2], heights.size // np.prod(heights.shape[-2:]).item(), kind
    )
    raster.SetGeoTransform(transform)
    if crs:
        raster.SetSpatialRef(reference(crs))
    raster.WriteArray(heights)
    if edit:
        edit(raster, raster.GetRasterBand(1))
    gdal.GetDriverByName(driver).CreateCopy(str(path), raster)
    return path


def reference(name):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(name)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def convert(points, source, target):
    way = osr.CoordinateTransformation(reference(source), reference(target))
    return np.array(way.TransformPoints(np.reshape(points, (-1, 3)).tolist())).reshape(np.shape(points))


def height(path, at=AT_POST, *options):
    return float(vissys("terrain", path, "--at", at, *options).stdout)


def render(folder, terrain, pose, layers="range", size=(48, 32), half_width=30, **scene):
    frustum = {
        "left": -half_width,
        "right": half_width,
        "down": -half_width * 2 / 3,
        "up": half_width * 2 / 3,
    }
    rig = write_rig(
        folder, [{"name": "v", "resolution": size, "frustum": frustum}], scene={"terrain": terrain, **scene}
    )
    vissys(
        "render",
        rig,
        "--out",
        folder,
        "--layers",
        layers,
        "--pose",
        ",".join(f"{k}={v}" for k, v in pose.items()),
    )
    return read_pfm(folder / "v.range.pfm") if layers == "range" else read_png(folder / "v.png"), frustum


def rugged(rows, columns):
    random = np.random.default_rng(5)
    y, x = np.mgrid[:rows, :columns]
    heights = (
        900
        + 500 * np.sin(x / 31) * np.cos(y / 23)
        + 150 * np.sin(x / 7 + y / 5)
        + random.uniform(-40, 40, x.shape)
    )
    heights[:, columns * 2 // 3] += 400  # a ridge one post thick
    return heights.astype(np.float32)


MAPS = {
    "geographic": ("EPSG:4326", (179.0, 0.006, 0, 66.0, 0, -0.003)),
    "utm": ("EPSG:32633", (720000, 300, 0, 7000000, 0, -300)),
    "polar, south up": ("EPSG:3413", (-200000, 250, 0, -900000, 0, 250)),
}


@pytest.mark.parametrize(
    "name, post, above, angles, half_width",
    [
        ("geographic", (90, 140), 2, (70, -4, 0), 30),
        ("geographic", (3, 3), 12000, (130, -9, 20), 4),
        ("geographic", (100.5, 100.5), 700, (0, -90, 0), 30),
        ("geographic", (-40, 150), 2500, (90, -4, 0), 8),
        ("utm", (20.5, 20.5), 900, (135, -2, 0), 3),
        ("polar, south up", (200, 30), 300, (-40, -3, -30), 30),
    ],
)
def test_rays_meet_the_surface_and_pass_through_no_ridge(tmp_path, name, post, above, angles, half_width):
    (crs, transform), heights = MAPS[name], rugged(277, 351)
    origin, step = np.array(transform)[[0, 3]], np.array(transform)[[1, 5]]
    lon, lat, _ = convert([*(origin + step * post), 0], crs, "EPSG:4326")
    pose = dict(
        lat=lat,
        lon=lon,
        alt=sample(heights, np.array(post)) + above,
        heading=angles[0],
        pitch=angles[1],
        roll=angles[2],
    )
    ranges, frustum = render(
        tmp_path,
        {"file": str(write_raster(tmp_path / "t.tif", heights, transform, crs))},
        pose,
        half_width=half_width,
    )
    u, v = np.moveaxis(pixel_centres(48, 32) / [48, 32], -1, 0)
    rays = (frustum_rays(frustum, u, 1 - v) @ (rotation(-90 - lon, 90 - lat) @ rotation(*angles)).T).reshape(
        -1, 1, 3
    )
    eye, ranges = convert([lon, lat, pose["alt"]], "EPSG:4979", "EPSG:4978"), ranges.reshape(-1, 1)

    # PROJ places seven points of each ray, and a polynomial through them is good to a millimetre.
    knots = np.linspace(0, 1, 7)
    world = convert(eye + rays * 130000 * knots[:, None], "EPSG:4978", "EPSG:4979")
    world[..., 0] = lon + (world[..., 0] - lon + 180) % 360 - 180
    plane = world if crs == "EPSG:4326" else convert(world * [1, 1, 0], "EPSG:4326", crs)
    east = (plane[..., 0] - origin[0] + 180) % 360 - 180 if crs == "EPSG:4326" else plane[..., 0] - origin[0]
    tracks = [
        np.polyfit(knots, values.T, 6)[..., None]
        for values in (east / step[0], (plane[..., 1] - origin[1]) / step[1], world[..., 2])
    ]

    def clearance(distances):
        x, y, altitude = (np.polyval(track, distances / 130000) for track in tracks)
        on_map = (x > 0.52) & (y > 0.52) & (x < 350.48) & (y < 276.48)
        return np.where(on_map, altitude - sample(heights, np.stack([x, y], -1)), np.nan)

    # Far stricter than a pixel's footprint: a metre in 10 km.
    reach = np.minimum(ranges, 130000)
    at_hit, before = clearance(reach), reach * np.linspace(0, 0.9999, 1500)
    assert np.isfinite(at_hit).mean() > 0.2 and not np.isnan(ranges).any()
    assert not np.any(abs(at_hit) > 0.25 + 1e-4 * reach)
    assert not np.any(clearance(before) < -0.25 - 1e-4 * before)


def test_an_eye_under_the_ground_sees_the_dark(tmp_path):
    picture, _ = render(tmp_path, {}, dict(east=3000, north=0, agl=-50), "color")
    assert np.ptp(picture, axis=(0, 1)).max() < 8 and picture.max() < 60


@pytest.mark.parametrize(
    "name, options, expected",
    [
        ("int.tif", dict(kind=gdal.GDT_Int16), 523),
        ("a.asc", dict(driver="AAIGrid", crs=None), 523),
        ("scaled.tif", dict(edit=lambda _, band: (band.SetScale(0.5), band.SetOffset(-300))), -38.5),
        ("feet.tif", dict(edit=lambda _, band: band.SetUnitType("ft")), 159.41),
        ("point.tif", dict(edit=lambda raster, _: raster.SetMetadataItem("AREA_OR_POINT", "Point")), 523),
        ("south.tif", dict(transform=(1.0, 0.001, 0, 42.994, 0, 0.001)), 533),
    ],
)
def test_files_say_what_their_heights_mean(tmp_path, name, options, expected):
    assert height(write_raster(tmp_path / name, RAMP, **options)) == expected


def test_srtm_dted_and_zips(tmp_path):
    posts = np.add.outer(np.arange(1201), np.arange(1201))
    posts.astype(">i2").tofile(tmp_path / "S10W020.hgt")
    with zipfile.ZipFile(tmp_path / "any.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "S10W020.hgt", "S10W020.hgt")
    gdal.Translate(str(tmp_path / "t.dt1"), str(tmp_path / "S10W020.hgt"), format="DTED")
    for name in ("S10W020.hgt", "any.zip", "t.dt1"):
        assert height(tmp_path / name, "lat=-9.25,lon=-19.5") == 900


def test_plain_and_encoded_images(tmp_path):
    Image.fromarray(np.uint16(RAMP * 100)).save(tmp_path / "h.png")
    assert '"spacing"' in vissys("terrain", tmp_path / "h.png", status=2).stderr
    assert '"height_scale"' in vissys("terrain", tmp_path / "h.png", "--spacing", 10, status=2).stderr
    unplaced = vissys("terrain", tmp_path / "h.png", "--height-scale", 0.01)
    assert "no spacing" in unplaced.stdout and " m apart" not in unplaced.stdout
    assert '"spacing"' in unplaced.stderr
    assert height(tmp_path / "h.png", "east=5,north=5", "--spacing", 10, "--height-scale", 0.01) == 524
    (tmp_path / "10/512").mkdir(parents=True)
    for encoding, code in (("terrarium", (1234.5 + 32768) * 256), ("terrain-rgb", (1234.5 + 10000) * 10)):
        Image.new("RGB", (8, 8), tuple(int(code).to_bytes(3, "big"))).save(tmp_path / "10/512/511.png")
        assert height(tmp_path / "10", "lat=0.2,lon=0.2", "--encoding", encoding) == 1234.5


def test_tiles_join_without_a_seam(tmp_path):
    write_raster(tmp_path / "west.tif", RAMP[:, :4])
    write_raster(tmp_path / "east.tif", RAMP[:, 4:], (1.004, *DEGREES[1:]))
    assert (
        height(tmp_path, "lat=42.9975,lon=1.004") == 523.5
        and "8 x 6 posts" in vissys("terrain", tmp_path).stdout
    )


@pytest.mark.parametrize("void", [-32767, -32768, -9999, np.nan])
def test_a_void_is_no_pit(tmp_path, void):
    path = write_raster(tmp_path / "v.tif", np.where(RAMP == 523, void, RAMP))
    assert height(path) == pytest.approx(523, abs=0.5) and re.search(
        r"\b1 voids filled", vissys("terrain", path).stdout
    )


def test_water_covers_the_sea_and_can_be_switched_off(tmp_path):
    coast = np.zeros((60, 60))
    coast[:, 30:], coast[20:22, 10:12], coast[:, :5] = 80, -20, -32768
    terrain = {"file": str(write_raster(tmp_path / "c.tif", coast))}
    assert "300 voids filled, 300 of them as sea" in vissys("terrain", terrain["file"]).stdout
    for water, expected in (({}, 100), ({"water": False}, 120), ({"water": 30}, 70)):
        ranges, _ = render(
            tmp_path, {**terrain, **water}, dict(lat=42.979, lon=1.011, alt=100, pitch=-90), half_width=1
        )
        assert ranges == pytest.approx(expected, abs=0.05)


def test_bad_files_are_refused_and_open_no_connection(tmp_path):
    whole = write_raster(tmp_path / "t.tif", rugged(200, 200)).read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[: len(whole) // 2])
    gdal.GetDriverByName("GTiff").Create(str(tmp_path / "vast.tif"), 90000, 90000, options=["SPARSE_OK=YES"])
    write_raster(tmp_path / "metres.asc", RAMP, (500000, 30, 0, 4000000, 0, -30), None, driver="AAIGrid")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"/vsicurl/http://127.0.0.1:{listener.getsockname()[1]}/t.tif"
        (tmp_path / "far.tif").write_text(
            f"""<VRTDataset rasterXSize="9" rasterYSize="9">
            <VRTRasterBand band="1">
            <SimpleSource><SourceFilename>{url}</SourceFilename></SimpleSource>
            </VRTRasterBand></VRTDataset>"""
        )
        for name, cause in {
            "cut.tif": "cut off",
            "vast.tif": "limit of 13000",
            "metres.asc": 'set "crs"',
            "far.tif": "not a raster format",
            url: "only local files",
        }.items():
            assert cause in vissys("terrain", name, status=2, cwd=tmp_path).stderr
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def flat(folder, wall_m=0):
    heights = np.full((201, 201), 100.0)
    heights[:, 100] += wall_m
    return {"file": str(write_raster(folder / "flat.tif", heights, (0, 1e-4, 0, 0.0201, 0, -1e-4)))}


def test_imagery_in_another_crs_lands_at_its_place(tmp_path):
    colours = np.zeros((3, 100, 100))
    colours[0, :50, 50:], colours[2, :, :50] = 255, 255  # red to the north-east of x 1100, y 1100
    write_raster(tmp_path / "i.tif", colours, (100, 20, 0, 2100, 0, -20), "EPSG:3857", gdal.GDT_Byte)
    lon, lat, _ = convert([1100, 1100, 0], "EPSG:3857", "EPSG:4326")
    picture, _ = render(
        tmp_path, {**flat(tmp_path), "imagery": "i.tif"}, dict(lat=lat, lon=lon, alt=1100, pitch=-90), "color"
    )
    assert (
        np.all(picture[:15, 25:, 0] > 150)
        and np.all(picture[17:, :, 0] < 90)
        and np.all(picture[:, :23, 2] > 150)
    )


def test_a_wall_casts_the_shadow_that_the_sun_of_that_hour_gives(tmp_path):
    """On the equator at an equinox the sun climbs 15 degrees an hour; in March it runs 7.5 minutes late."""
    Image.new("RGB", (4, 4), "grey").save(tmp_path / "grey.png")
    picture, _ = render(
        tmp_path,
        {**flat(tmp_path, 300), "imagery": "grey.png"},
        dict(lat=0.01, lon=0.01005, alt=10100, pitch=-90),
        "color",
        (240, 20),
        4,
        date="2025-03-20",
        time="08:07:30",
        visibility=1e6,
    )
    row = picture[10, :116, 0]
    shadow_m = (120 - np.argmax(row < (row.min() + row.max()) / 2)) * 20000 * np.tan(np.radians(4)) / 240
    assert shadow_m == pytest.approx(300 / np.tan(np.radians(30)), abs=20)


@pytest.mark.parametrize("wall_m, roll", [(300, 3), (300, -87), (0, 3)])
def test_a_crest_or_the_horizon_is_placed_within_the_pixel(tmp_path, wall_m, roll):
    """Along a tilted straight edge, the ground's share of each column must follow the tilt."""
    Image.new("RGB", (4, 4), "black").save(tmp_path / "black.png")
    alt = 100 + wall_m + (0 if wall_m else 2)
    pose = dict(lat=0.01, lon=0.003, alt=alt, heading=90, roll=roll)
    terrain = {**flat(tmp_path, wall_m), "imagery": "black.png"}
    picture, _ = render(tmp_path, terrain, pose, "color", (90, 60), 6, visibility=1e6, time="16:00")
    blue = picture[:, :, 2] if roll == 3 else picture[:, ::-1, 2].T
    band = blue[len(blue) // 2 - 5 : len(blue) // 2 + 6]
    share = ((band[0] - band) / (band[0] - band[-1])).clip(0, 1)
    assert abs(band[0] - band[-1]).min() > 20
    assert np.ptp(share.sum(0) - np.tan(np.radians(3)) * np.arange(band.shape[1])) < 0.5  # a staircase: 0.9


def test_contrast_falls_to_five_percent_at_the_visibility(tmp_path):
    Image.new("RGB", (4, 4), "black").save(tmp_path / "black.png")
    terrain, radiances = {**flat(tmp_path, 900), "imagery": "black.png"}, []
    for lon in (
        0.01005 - 500 / 111320,
        -0.3,
    ):  # a black wall at half the visibility, and then nothing but haze
        picture, _ = render(
            tmp_path,
            terrain,
            dict(lat=0.01, lon=lon, alt=600, heading=90),
            "color",
            half_width=1,
            visibility=1000,
        )
        toned = np.mean(picture[..., 1] / 255) ** 2.2
        radiances.append(toned / np.sqrt(1 - toned**2))
    assert 1 - radiances[0] / radiances[1] == pytest.approx(0.05**0.5, abs=0.04)


@pytest.mark.skipif(not REAL.exists(), reason="the real terrain is not at hand")
class TestRealFiles:
    @pytest.mark.parametrize(
        "name, column, row",
        [
            ("N42E001.hgt.zip", 333, 777),
            ("N48W125.hgt.zip", 2500, 3300),
            ("n00_e006_3arc_v2.dt1", 700, 900),
            ("SRTMGL3_front_range.asc", 239, 0),
            ("USGS_13_n38w077_dir5.tiff", 100, 200),
        ],
    )
    def test_heights_agree_with_gdallocationinfo(self, name, column, row):
        expected = float(
            subprocess.check_output(["gdallocationinfo", "-valonly", REAL / name, str(column), str(row)])
        )
        x, y = gdal.ApplyGeoTransform(gdal.Open(str(REAL / name)).GetGeoTransform(), column + 0.5, row + 0.5)
        at = [f"east={x - 169},north={169 - y}", "--spacing", 1] if "USGS" in name else [f"lat={y},lon={x}"]
        assert height(REAL / name, *at) == pytest.approx(expected, abs=0.006)

    @pytest.mark.parametrize("heading, pitch, expected", [(90, -10, 4995.6), (190, -2.5, 33552.3)])
    def test_the_worked_ranges(self, tmp_path, heading, pitch, expected):
        pose = dict(lat=42.5071, lon=1.5213, alt=3000, heading=heading, pitch=pitch)
        ranges, _ = render(tmp_path, {"file": str(REAL / "N42E001.hgt.zip")}, pose, size=(33, 21))
        assert ranges[10, 16] == pytest.approx(expected, abs=0.5)
