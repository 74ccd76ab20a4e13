"""Projectors and screens in numpy, from the manual's formulas alone."""
import numpy as np


def rotation(yaw=0, pitch=0, roll=0, **_):
    (cy, cp, cr), (sy, sp, sr) = (f(np.radians([-yaw, pitch, roll])) for f in (np.cos, np.sin))
    return (
        np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
        @ np.array([[1, 0, 0], [0, cp, -sp], [0, sp, cp]])
        @ np.array([[cr, 0, sr], [0, 1, 0], [-sr, 0, cr]])
    )


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def degrees_apart(a, b):
    return np.degrees(np.linalg.norm(unit(a) - unit(b), axis=-1))


def pixel_centres(width, height):
    return np.stack(np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5), axis=-1)


def frustum_rays(frustum, u, v):
    left, right, down, up = (np.tan(np.radians(frustum[side])) for side in ("left", "right", "down", "up"))
    return (
        unit(np.stack([left + u * (right - left), np.ones_like(u), down + v * (up - down)], -1))
        @ rotation(**frustum).T
    )


def projector_rays(channel, pixels):
    lens, (width, height) = channel["projector"], channel["resolution"]
    shift, (k1, k2) = lens.get("lens_shift", [0, 0]), lens.get("distortion", [0, 0])
    x = (pixels[..., 0] / width - 0.5 + shift[0]) / lens["throw_ratio"]
    z = (0.5 - pixels[..., 1] / height + shift[1]) * height / width / lens["throw_ratio"]
    growth = 1 + k1 * (x * x + z * z) + k2 * (x * x + z * z) ** 2
    roll = lens.get("roll", 0) + {"ceiling": 180, "portrait": 90}.get(lens.get("mount"), 0)
    return np.stack([x * growth, np.ones_like(x), z * growth], -1) @ rotation(**{**lens, "roll": roll}).T


def screen_points(screen, channel, pixels):
    """By bisection on the screen's implicit function, which is negative on the eye's side."""

    def outside(points):
        x, y, z = np.moveaxis(points - screen.get("center", [0, 0, 0]), -1, 0)
        return {
            "plane": lambda: y,
            "cylinder": lambda: np.hypot(x, y) - screen["radius"],
            "sphere": lambda: np.sqrt(x * x + y * y + z * z) - screen["radius"],
            "parabolic": lambda: y + x * x / screen["a"],
        }[screen["type"]]() > 0

    origin, rays = np.array(channel["projector"]["position"], float), projector_rays(channel, pixels)
    distance, step = np.zeros(rays.shape[:-1] + (1,)), 4.0 if channel["projector"].get("rear") else 16.0
    for _ in range(30):
        distance += step * (outside(origin + (distance + step) * rays) == outside(origin))[..., None]
        step /= 2
    return origin + distance * rays


def sample(image, pixels):
    """Bilinear, and 0 outside."""
    height, width = image.shape
    x, y = np.clip(pixels[..., 0] - 0.5, 0, width - 1.001), np.clip(pixels[..., 1] - 0.5, 0, height - 1.001)
    i, j, s, t = x.astype(int), y.astype(int), x % 1, y % 1
    value = (image[j, i] * (1 - s) + image[j, i + 1] * s) * (1 - t) + (
        image[j + 1, i] * (1 - s) + image[j + 1, i + 1] * s
    ) * t
    return value * np.all((pixels > 0) & (pixels < [width, height]), axis=-1)


def pixels_of(channel, points):
    lens, (width, height) = channel["projector"], channel["resolution"]
    local = (points - lens["position"]) @ rotation(**lens)
    scale = lens["throw_ratio"] * width / np.maximum(local[..., 1], 1e-9)
    return np.stack([width / 2 + local[..., 0] * scale, height / 2 - local[..., 2] * scale], -1)
