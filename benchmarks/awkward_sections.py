"""Seeded sections that are hard to search: benches, dams on rock, seams, lenses and ponds."""

import numpy as np
import shapely

from fem_slope import Case

FAMILIES = ("benches", "dam", "seam", "lens", "pond")


def draw(number):
    """The same number always gives the same section. Every other one faces right."""
    family, rng = FAMILIES[number % len(FAMILIES)], np.random.default_rng([2025, number])
    outline, parts, materials, extras = globals()[f"_{family}"](rng)
    rest, regions = shapely.Polygon(outline), []
    for name, part in [*parts, ("soil", shapely.box(-1e4, -1e4, 1e4, 1e4))]:
        piece, rest = rest.intersection(part), rest.difference(part)
        regions += [(name, ring) for ring in _simple_rings(piece)]
    flip = np.array([-1 if number // len(FAMILIES) % 2 else 1, 1])
    if "water" in extras:
        extras["water"] = {"table": (np.array(extras["water"]) * flip).tolist()}
    if "loads" in extras:
        extras["loads"] = [
            {"x": [x * int(flip[0]) for x in ends], "pressure": q} for ends, q in extras["loads"]
        ]
    return Case(
        title=family,
        materials={name: materials[name] for name, _ in regions},
        regions=[{"material": name, "polygon": (ring * flip).tolist()} for name, ring in regions],
        **extras,
    )


def _simple_rings(shape):
    for part in shapely.get_parts(shape):
        if part.geom_type != "Polygon" or part.area < 1e-6:
            continue
        if not part.interiors:
            yield shapely.get_coordinates(part.exterior)[:-1]
            continue
        x = part.interiors[0].centroid.x
        for half in (shapely.box(-1e4, -1e4, x, 1e4), shapely.box(x, -1e4, 1e4, 1e4)):
            yield from _simple_rings(part.intersection(half))


def _soil(rng, cohesion, friction):
    """Means from two ranges, with a scatter of their own."""

    def variable(limits, cov):
        mean = rng.uniform(*limits)
        return mean and {"mean": mean, "cov": rng.uniform(*cov), "distribution": "lognormal"}

    return {
        "unit_weight": rng.uniform(18, 22),
        "youngs_modulus": 100_000,
        "poissons_ratio": 0.3,
        "cohesion": variable(cohesion, (0.1, 0.5)),
        "friction_angle": variable(friction, (0.04, 0.15)),
    }


def _plain_slope(rng):
    """An outline, with its height and the x of its toe and crest. The toe is at y = 0."""
    height = rng.uniform(6, 30)
    toe = height * rng.uniform(1.5, 2.5)
    crest = toe + height * rng.uniform(1, 3)
    end, depth = crest + height * rng.uniform(2.5, 4), height * rng.uniform(0.5, 1.2)
    return [(0, -depth), (end, -depth), (end, height), (crest, height), (toe, 0), (0, 0)], height, toe, crest


def _benches(rng):
    """Cuts of very different sizes, in a hillside that may be far higher than any."""
    grade, ground = rng.uniform(0.05, 0.3), [np.zeros(2)]
    reach = 10 ** rng.uniform(1.2, 2.6)
    ground.append(ground[-1] + [reach, reach * grade])
    for _ in range(rng.integers(1, 7)):
        rise, berm = 10 ** rng.uniform(0.2, 1.05), rng.uniform(1.5, 10)
        ground.append(ground[-1] + [berm, 0])
        ground.append(ground[-1] + [rise / np.tan(np.radians(rng.uniform(30, 62))), rise])
    ground.append(ground[-1] + [1.5 * reach, 1.5 * reach * grade])
    ground, depth = np.array(ground), 10 + 0.05 * reach
    outline = [(0, -depth), (ground[-1, 0], -depth), *ground[::-1]]
    materials = {"soil": _soil(rng, (6, 25), (24, 36)), "cover": _soil(rng, (3, 10), (20, 32))}
    cover = shapely.box(-1, rng.uniform(*ground[[2, -2], 1]), 1e4, 1e4)
    return outline, [("cover", cover)] * int(rng.random() < 0.5), materials, {}


def _dam(rng):
    """The section is the dam alone, so that its base is the rock, which may tilt a little."""
    height, crest = rng.uniform(6, 40), rng.uniform(3, 10)
    left = height * rng.uniform(1.8, 3)
    end = left + crest + height * rng.uniform(1.8, 2.8)
    tilt = end * rng.choice([0, 0.002, -0.01, -0.04])
    level = height * rng.uniform(0.4, 0.9)
    middle = left + crest / 2
    core = [
        (middle - 0.5 * height, -height),
        (middle + 0.5 * height, -height),
        (middle + 1, height),
        (middle - 1, height),
    ]
    materials = {"soil": _soil(rng, (2, 15), (28, 38)), "core": _soil(rng, (15, 50), (5, 22))}
    water = [(0, level), (left * level / height, level), (end, tilt - 0.01)]
    parts = [("core", shapely.Polygon(core))] * int(rng.random() < 0.5)
    return [(0, 0), (end, tilt), (left + crest, height), (left, height)], parts, materials, {"water": water}


def _weak(rng, height):
    clay = rng.random() < 0.4
    return _soil(rng, (1.5 * height, 4 * height), (0, 0)) if clay else _soil(rng, (1, 15), (9, 22))


def _seam(rng):
    """One or two thin seams, level or dipping, that may crop out or stop short."""
    outline, height, toe, crest = _plain_slope(rng)
    materials, parts = {"soil": _soil(rng, (height, 3 * height), (26, 38))}, []
    for name in ["seam", "second"][: rng.integers(1, 3)]:
        dip, level = np.tan(np.radians(rng.uniform(-4, 16))), height * rng.uniform(-0.35, 0.35)
        x = np.array([-1, rng.choice([crest + height * rng.uniform(0.3, 1.5), 1e3])])
        floor = np.column_stack([x, level + dip * (x - toe)])
        parts.append((name, shapely.Polygon([*floor, *(floor[::-1] + [0, 10 ** rng.uniform(-1.2, 0)])])))
        materials[name] = _weak(rng, height)
    return outline, parts, materials, {}


def _lens(rng):
    outline, height, toe, crest = _plain_slope(rng)
    x, y = rng.uniform(toe, crest + 0.3 * height), height * rng.uniform(-0.4, 0.25)
    half, thick = height * rng.uniform(0.4, 1.6), height * rng.uniform(0.015, 0.1)
    dip = rng.uniform(-0.05, 0.2)
    corners = [(-1, 0), (-0.6, -1), (0.6, -1), (1, 0), (0.6, 1), (-0.6, 1)]
    lens = shapely.Polygon([(x + half * a, y + thick * b + dip * half * a) for a, b in corners])
    materials = {"soil": _soil(rng, (0.4 * height, 1.5 * height), (25, 36)), "lens": _weak(rng, height)}
    return outline, [("lens", lens)], materials, {}


def _pond(rng):
    """Water against a slope on a foundation of its own, with a load on the crest."""
    outline, height, toe, crest = _plain_slope(rng)
    level, end = height * rng.uniform(0.1, 0.8), outline[1][0]
    water = [
        (0, level),
        (toe + (crest - toe) * level / height, level),
        (end, rng.uniform(level, 0.9 * height)),
    ]
    clay = rng.random() < 0.4
    materials = {
        "soil": _soil(rng, (0.3 * height, 1.5 * height), (24, 36)),
        "foundation": _soil(rng, (3 * height, 7 * height), (0, 0)) if clay else _soil(rng, (2, 20), (18, 32)),
    }
    start = crest + rng.uniform(0.5, 3)
    loads = [([start, start + rng.uniform(1.5, 8)], rng.uniform(10, 150))]
    foundation = shapely.box(-1, -1e3, 1e4, -height * rng.uniform(0, 0.3))
    return outline, [("foundation", foundation)], materials, {"water": water, "loads": loads}
