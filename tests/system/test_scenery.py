"""Free forms, volumes, weather, runways and lights, as `vissys render` draws them."""
import gzip
import re

import numpy as np
import pytest
from osgeo import gdal, osr
from PIL import Image

from harness import ROOT, read_pfm, read_png, vissys, write_rig

gdal.UseExceptions()

HIGH = 3000  # far above the ground
SPHERE = [-1, -1, -1, 0, 0, 0, 0, 0, 0, 16]
BUMP = [-1, -1, -1, 0, 0, 0, 8, 0, 0, -13]


def frustum(half_angle, size=(64, 64), name="main", **keys):
    tall = np.degrees(np.arctan(np.tan(np.radians(half_angle)) * size[1] / size[0]))
    return {
        "name": name,
        "resolution": size,
        "frustum": {"left": -half_angle, "right": half_angle, "down": -tall, "up": tall, **keys},
    }


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    """Hills of 20 m about a height of 100 m, 13 km across, round 0 N 0 E."""
    path = str(tmp_path_factory.mktemp("ground") / "hills.tif")
    y, x = np.mgrid[:129, :129]
    file = gdal.GetDriverByName("GTiff").Create(path, 129, 129, 1, gdal.GDT_Float32)
    file.SetGeoTransform([-0.0645, 0.001, 0, 0.0645, 0, -0.001])
    file.SetProjection(osr.GetWellKnownGeogCSAsWKT("WGS84"))
    file.GetRasterBand(1).WriteArray(100 + 20 * np.sin(x / 3) * np.sin(y / 4))
    del file
    return {"file": path}


@pytest.fixture
def render(tmp_path, ground):
    def run(channels, pose=f"east=0,north=0,up={HIGH}", **scene):
        rig = write_rig(tmp_path, channels, scene={"terrain": ground, **scene})
        vissys("render", rig, "--out", tmp_path, "--pose", pose, "--layers", "color,range,direction")
        return [
            (
                light_of(read_png(tmp_path / f"{channel['name']}.png")),
                read_pfm(tmp_path / f"{channel['name']}.range.pfm"),
                read_pfm(tmp_path / f"{channel['name']}.direction.pfm"),
            )
            for channel in channels
        ]

    return run


def light_of(signal):
    return (signal / 255) ** 2.2


def ahead(north, east=0, up=0):
    return {"east": east, "north": north, "up": HIGH + up}


def function(form, p):
    """The defining function: a quadric, plus the square of each perturbation where that is positive."""
    x, y, z = np.moveaxis(p, -1, 0)
    terms = [x * x, y * y, z * z, x * y, x * z, y * z, x, y, z, 1]
    value = sum(c * term for c, term in zip(form["coefficients"], terms) if c)
    for perturbation in form.get("perturbations", []):
        value = value + perturbation.get("factor", 1) * np.maximum(function(perturbation, p), 0) ** 2
    return value


def in_box(p, size):
    return (np.abs(p) <= np.array(size) / 2).all(-1)


def march(inside, directions, centre, reach):
    """Steps of 2 cm along every ray, then bisection."""
    distance = np.linalg.norm(centre)
    found = np.full(directions.shape[:2], np.inf)
    for step in np.arange(max(distance - reach, 0), distance + reach, 0.02)[::-1]:
        found[inside(directions * step - centre)] = step
    hit = np.isfinite(found)
    for gap in 0.01 / 2 ** np.arange(8):
        found[hit] -= gap * inside(directions[hit] * (found[hit] - gap)[:, None] - centre)
    return found


def assert_ranges_agree(ranges, expected, least_hits):
    hit = np.isfinite(expected)
    assert hit.sum() >= least_hits
    drawn = ranges < 1000
    assert not (hit & ~drawn).any(), "holes"
    # The march steps over corners thinner than its step, which the program finds.
    wrong = drawn & ~(np.abs(ranges - np.where(hit, expected, 1e9)) <= 1e-3 * ranges)
    assert wrong.sum() <= 0.005 * hit.sum()
    assert (ranges[hit] <= expected[hit] * 1.001).all()


QUADRICS = {
    "bump": {"size": [12, 12, 12], "coefficients": SPHERE, "perturbations": [{"coefficients": BUMP}]},
    "nested, dented and clipped": {
        "size": [11, 7, 6],
        "coefficients": SPHERE,
        "perturbations": [
            {
                "coefficients": BUMP,
                "perturbations": [
                    {
                        "coefficients": [-1, -1, -1, 0, 0, 0, 9, -2, 2, -20.5],
                        "perturbations": [{"coefficients": [-2, -2, -2, 0, 0, 0, 18, -4, 8, -49]}],
                    },
                    {"coefficients": [-1, -1, -1, 0, 0, 0, 8, -2, -3, -17.5]},
                ],
            },
            {"coefficients": [-1, -1, -1, 0, 0, 0, -2, -7, 0, -9], "factor": -1},
        ],
    },
    "saddle": {"size": [9, 8, 7], "coefficients": [0.3, -0.2, 0.05, 0.1, -0.15, 0.2, 0.1, 0.3, -1, -0.5]},
}


@pytest.mark.parametrize("name", QUADRICS)
def test_ranges_match_a_march_in_every_kind_of_view(render, name):
    form, centre = QUADRICS[name], np.array([1, 11, -1])
    channels = [
        frustum(35, (48, 48)),
        {"name": "panini", "resolution": [64, 40], "panini": {"fov": 140, "yaw": 40, "roll": 10}},
        {"name": "fisheye", "resolution": [48, 48], "fisheye": {"fov": 180, "pitch": 40}},
    ]
    objects = [{"type": "quadric", "position": ahead(11, 1, -1), **form}]
    for _, ranges, directions in render(channels, objects=objects):
        expected = march(lambda p: in_box(p, form["size"]) & (function(form, p) >= 0), directions, centre, 8)
        assert_ranges_agree(np.nan_to_num(ranges, nan=np.inf), expected, 60)


def test_shorthands_combine_by_union_intersection_and_difference(render):
    def inside(p):
        x, y, z = np.moveaxis(p, -1, 0)
        die = in_box(p, [6, 6, 6]) & (x * x + y * y + z * z <= 16)
        cone = (np.abs(z - 4) <= 2) & (np.hypot(x, y) <= 1.5 - 0.5 * (z - 4))
        bore = (np.hypot(x - 1, z - 1) <= 1.5) & ~in_box(p - [1, 0, 1], [9, 9, 0.6])
        return (die | cone) & ~bore

    die = {"type": "intersection", "forms": [{"type": "box", "size": 6}, {"type": "ellipsoid", "size": 8}]}
    cone = {"type": "cone", "size": [5, 5, 4], "taper": 0.2, "position": [0, 0, 4]}
    bore = {
        "type": "difference",
        "position": [1, 0, 1],
        "forms": [
            {"type": "cylinder", "axis": "y", "size": [3, 20, 3]},
            {"type": "box", "size": [9, 9, 0.6]},
        ],
    }
    form = {"type": "difference", "forms": [{"type": "union", "forms": [die, cone]}, bore]}
    [(_, ranges, directions)] = render([frustum(32)], objects=[{**form, "position": ahead(12, -3, -2)}])
    assert_ranges_agree(ranges, march(inside, directions, np.array([-3, 12, -2]), 7), 700)


def test_flush_cuts_leave_no_skin_and_a_roomy_box_costs_no_precision(render):
    pipe = {
        "type": "difference",
        "position": ahead(12, -3),
        "forms": [{"type": "cylinder", "axis": "y", "size": [width, 3, width]} for width in (5, 4)],
    }
    pea = {"type": "quadric", "size": 5000, "coefficients": SPHERE, "position": ahead(12, 4)}

    def inside(p):
        radius = np.hypot(p[..., 0] + 3, p[..., 2])
        in_pea = function(pea, p - [4, 0, 0]) >= 0
        return (np.abs(p[..., 1]) <= 1.5) & (radius > 2) & (radius <= 2.5) | in_pea

    [(_, ranges, directions)] = render([frustum(35)], objects=[pipe, pea])
    assert_ranges_agree(ranges, march(inside, directions, np.array([0, 12, 0]), 5), 700)


def test_a_height_map_displaces_a_plane(render, tmp_path):
    posts = np.random.default_rng(1).integers(0, 256, (7, 9), np.uint8)
    Image.fromarray(posts).save(tmp_path / "relief.png")

    def inside(p):
        column, row = np.clip((p[..., 0] + 5) * 0.8, 0, 7.9999), np.clip((5 - p[..., 1]) * 0.6, 0, 5.9999)
        i, j, u, v = row.astype(int), column.astype(int), row % 1, column % 1
        height = (1 - u) * ((1 - v) * posts[i, j] + v * posts[i, j + 1]) + u * (
            (1 - v) * posts[i + 1, j] + v * posts[i + 1, j + 1]
        )
        return in_box(p, [10, 10, 4]) & (p[..., 2] <= 1.5 * height / 255)

    form = {
        "type": "quadric",
        "size": [10, 10, 4],
        "coefficients": [0, 0, 0, 0, 0, 0, 0, 0, -3, 0],
        "height_map": {"file": "relief.png", "height": 1.5},
        "position": ahead(12, 0, -4),
    }
    [(_, ranges, directions)] = render([frustum(32, pitch=-20)], objects=[form])
    assert_ranges_agree(ranges, march(inside, directions, np.array([0, 12, -4]), 8), 1000)


def lamp(colour, **form):
    return {"type": "box", "color": colour, "emission": 1, **form}


BLACK_ROOM = lamp([0, 0, 0], size=100, position=ahead(0))


def energy(light):
    """What stands out from the haze."""
    return (light[..., 1] - np.median(light[..., 1])).sum()


def test_edges_are_smooth_and_keep_the_area(render):
    square = lamp([1, 1, 1], size=[4, 0.001, 4], position=ahead(20), roll=17)
    [(light, _, _)] = render([frustum(45)], objects=[BLACK_ROOM, square])
    assert energy(light) == pytest.approx((4 / 20 * 32) ** 2, rel=0.04)
    assert len(np.unique(np.round(light[..., 1], 1))) >= 5


def soot(**keys):
    return {"type": "volume", "color": [0, 0, 0], "density": "uniform", "extinction": 0.08, **keys}


def chord_of_ball(directions, centre, radius, limit=np.inf):
    along = directions @ centre
    half = np.sqrt(np.maximum(along**2 - centre @ centre + radius**2, 0))
    return np.clip(along + half, 0, limit) - np.clip(along - half, 0, limit)


@pytest.mark.parametrize(
    "north, wall", [(25, 45), (25, 25), (3, 45)], ids=["in front", "cut by a solid", "eye inside"]
)
def test_opacity_follows_beer_and_lambert(render, north, wall):
    # Two halves that overlap must not count twice where they do.
    halves = [
        {
            "type": "intersection",
            "forms": [
                {"type": "ellipsoid", "size": 20},
                {"type": "box", "size": 20, "position": [side, 0, 0]},
            ],
        }
        for side in (-6, 6)
    ]
    objects = [
        soot(size=24, form={"type": "union", "forms": halves}, position=ahead(north)),
        lamp([1, 1, 1], size=[200, 2, 200], position=ahead(wall + 1)),
    ]
    [(light, ranges, directions)] = render([frustum(30)], objects=objects)
    chords = chord_of_ball(directions, np.array([0, north, 0]), 10, ranges)
    # The haze over 50 m and the 8-bit signal make up the tolerance.
    assert chords.max() > 9
    assert np.abs(light[..., 1] - np.exp(-0.08 * chords)).max() < 0.025


def nrrd(fields, samples):
    return f"NRRD0004\n# a comment\ndimension: 3\nsizes: 32 16 8\nunit:=none\n{fields}\n\n".encode() + samples


def test_volume_files_agree_and_their_empty_space_is_skipped_safely(render, tmp_path):
    values = np.zeros((8, 16, 32))
    values[4:, 12:14, 16:] = 255  # a sheet 2 m thick in the upper right quarter, behind empty space
    files = {
        "a.nrrd": nrrd("type: unsigned char\nencoding: raw", values.astype("u1").tobytes()),
        "b.nrrd": nrrd(
            "type: short\nendian: big\nencoding: gzip", gzip.compress(values.astype(">i2").tobytes())
        ),
        "c.nrrd": nrrd("type: double\nencoding: ascii", " ".join(map(str, values.flat)).encode()).replace(
            b"\n", b"\r\n"
        ),
        "d.nhdr": nrrd("type: float\nendian: little\nencoding: raw\ndata file: e.raw", b""),
        "e.raw": values.astype("<f4").tobytes(),
    }
    objects, channels = [lamp([1, 1, 1], size=100, position=ahead(0))], []
    for index, (name, data) in enumerate(files.items()):
        (tmp_path / name).write_bytes(data)
        layout = {"dimensions": [32, 16, 8], "type": "float"} if name == "e.raw" else {}
        turn = np.radians(72 * index)
        objects.append(
            soot(
                size=16,
                extinction=0.4,
                density={"file": name, **layout},
                heading=72 * index,
                position=ahead(30 * np.cos(turn), 30 * np.sin(turn)),
            )
        )
        channels.append(frustum(12, (32, 32), name[0], yaw=72 * index))
    for light, _, _ in render(channels, objects=objects):
        assert light[8, 24, 1] == pytest.approx(np.exp(-0.4 * 2), abs=0.03)
        assert min(light[24, 24, 1], light[8, 8, 1]) > 0.97


def test_a_cloud_has_a_range_and_stays_behind_a_nearer_ridge(render):
    view, pose = [frustum(20, (96, 64))], "east=0,north=0,up=130"
    [(bare, bare_ranges, _)] = render(view, pose)
    cloud = soot(size=[9000, 400, 2000], extinction=0.1, position={"east": 0, "north": 1700, "up": 0})
    [(light, ranges, _)] = render(view, pose, objects=[cloud])
    near = bare_ranges < 1450
    assert near.sum() > 1000 and np.abs(light - bare)[near].max() < 0.02
    assert (ranges[near] == bare_ranges[near]).all()
    assert ranges[:20, 40:56] == pytest.approx(1540, rel=0.1)


@pytest.mark.parametrize(
    "weather",
    [
        {"fog": {"top": HIGH + 200, "visibility": 60}},
        {"clouds": [{"base": HIGH - 200, "thickness": 600, "coverage": 1, "visibility": 60}]},
    ],
    ids=["fog", "overcast"],
)
def test_weather_leaves_a_twentieth_of_the_contrast_at_its_visibility(render, weather):
    boards = [
        lamp([shade] * 3, size=[20, 1, 20], position=ahead(30.5, east)) for shade, east in ((0, -10), (1, 10))
    ]
    [(light, _, _)] = render([frustum(5)], objects=boards, weather=weather)
    assert light[32, 40, 1] - light[32, 24, 1] == pytest.approx(np.sqrt(0.05), abs=0.02)


@pytest.mark.parametrize("coverage", [0.25, 0.7])
def test_clouds_cover_their_share_of_the_ground(render, coverage):
    layer = {"base": 3000, "thickness": 300, "transition": 0, "coverage": coverage, "visibility": 20}
    floor = lamp([0.7, 0, 0], size=[30000, 30000, 10], position={"east": 0, "north": 0, "up": 2600})
    [(light, _, _)] = render(
        [frustum(30, (160, 160), pitch=-90)],
        "east=0,north=0,up=14000",
        weather={"clouds": [layer]},
        objects=[floor],
        visibility=200000,
    )
    # Seen aslant, the heaps hide a little more than they stand on.
    redness = light[..., 0] - light[..., 1]
    assert (redness < redness.max() / 2).mean() == pytest.approx(coverage, abs=0.06)


RUNWAY = {"threshold": {"east": 0, "north": 0, "up": 125}, "heading": 0, "length": 2000, "width": 45}


def test_a_runway_is_level_and_marked(render):
    [(light, ranges, directions)] = render(
        [frustum(25, (200, 200), pitch=-90)], "east=0,north=30,up=225", runways=[{**RUNWAY, "lights": False}]
    )
    east, north, down = np.moveaxis(directions * ranges[..., None], -1, 0)
    paved = (np.abs(east) < 22) & (north > -30)
    assert np.abs(down[paved] + 100).max() < 0.05
    keys = light[np.abs(north[:, 100] + 10).argmin(), np.abs(east[100]) < 20.5, 1] > 0.25
    assert (np.diff(keys.astype(int)) == 1).sum() == 10  # threshold stripes


@pytest.mark.parametrize("angle, whites", [(2.3, 0), (2.7, 1), (3, 2), (3.3, 3), (3.7, 4)])
def test_the_papi_shows_the_glide_slope(render, angle, whites):
    runway = {**RUNWAY, "lights": {"edge": False, "approach": False}}
    pose = f"east=-51,north={15 / np.tan(np.radians(3)) - 700},up={125.4 + 700 * np.tan(np.radians(angle))}"
    [(light, _, _)] = render([frustum(1.473, (80, 20), pitch=-angle)], pose, runways=[runway], time="00:00")
    units = light[9:11, 10::20].mean(0)
    assert (units[:, 0] > 0.5).all()
    assert list(units[:, 1] > 0.5) == [True] * whites + [False] * (4 - whites)


def test_a_light_keeps_its_brightness_across_pixels_and_seams_and_hides_behind_things(render):
    lights = [
        {"position": ahead(40), "intensity": 1, "color": [1, 1, 1]},
        {"position": ahead(60, 1.5), "intensity": 1000},
    ]
    shifts = [frustum(4, (32, 32), f"s{i}", yaw=0.05 * i, pitch=0.03 * i) for i in range(5)]
    halves = [frustum(4, (32, 32), f"h{i}", yaw=yaw) for i, yaw in enumerate((-4.1, 3.9))]
    sums = [
        energy(light)
        for light, _, _ in render(shifts + halves, objects=[BLACK_ROOM], lights=lights, time="00:00")
    ]
    assert 0.1 < sums[0] < 1
    assert sums[:5] == pytest.approx([sums[0]] * 5, rel=0.05)
    assert min(sums[5:]) > 0.1 * sums[0] and sum(sums[5:]) == pytest.approx(sums[0], rel=0.06)


def nested(key, depth, leaf, **keys):
    return leaf if depth == 0 else {**keys, key: [nested(key, depth - 1, leaf, **keys)]}


BALL = {"type": "ellipsoid", "size": 2}


@pytest.mark.parametrize(
    "form, words",
    [
        ({"type": "elipsoid", "size": 1}, 'did you mean "ellipsoid"'),
        ({"type": "box"}, "objects[0].size: missing"),
        ({"type": "box", "size": [1, 0, 1]}, "size[1]: found 0"),
        ({"model": "hanger"}, 'did you mean "hangar"'),
        ({"model": "absent.json"}, "absent.json"),
        ({**BALL, "perturbations": [{"size": 1}] * 33}, "32 (the limit)"),
        ({**BALL, "perturbations": [nested("perturbations", 4, {"size": 1}, size=1)]}, "4 (the limit)"),
        (nested("forms", 17, BALL, type="union"), "16 (the limit)"),
        ({"type": "difference", "forms": [BALL] * 17}, "16 (the limit)"),
        ({"type": "difference", "forms": [BALL, soot(size=1)]}, "volume inside"),
        (soot(size=1, density={"file": "rig.json"}), "NRRD"),
        (soot(size=1, density={"file": "rig.json", "dimensions": [513, 2, 2]}), "512 a side"),
        (soot(size=1, density={"file": "rig.json", "dimensions": [2, 2, 2]}), "bytes of samples, expected 8"),
    ],
)
def test_bad_objects_are_refused_clearly(tmp_path, ground, form, words):
    rig = write_rig(tmp_path, scene={"terrain": ground, "objects": [{**form, "position": ahead(10)}]})
    assert words in vissys("check", rig, status=2).stderr


def test_shipped_models_load_by_name_and_as_files_in_any_encoding(tmp_path, ground):
    objects = []
    for path in sorted((ROOT / "configs/models").glob("*.json")):
        (tmp_path / path.name).write_text(path.read_text(), "utf-16", newline="\r\n")
        objects += [
            {"model": name, "position": {"east": 0, "north": 0}, "on_ground": True}
            for name in (path.stem, path.name)
        ]
    rig = write_rig(tmp_path, scene={"terrain": ground, "objects": objects})
    assert re.search(r"\b10 objects", vissys("check", rig).stdout)
