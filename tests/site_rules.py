"""Random studies under several site rules, with the brute force's answer at awkward sites."""

from dataclasses import dataclass

import numpy as np
import pytest

from helpers import CGCS2000, CLASSES, away, plain_answer, random_study

RULES = {
    "one radius": ([450], "highest"),
    "two radii": ([500, 1000], "highest"),
    "three radii": ([120, 300.5, 650], "highest"),
    "nearest": ([600], "nearest"),
    "nearest, two radii": ([200, 700], "nearest"),
}


@dataclass
class Trial:
    study: object
    somewhere: object
    control: list
    # Each as (lon, lat, site class), and what `plain_answer` gives there.
    sites: list
    expected: list


def table(radii_m, pick="highest", standard=None):
    named = f'standard = "{standard}"' if standard else ""
    return f'[site_rule]\nradii_m = {radii_m}\npick = "{pick}"\n{named}'


def trial(name, seed, folder):
    random, (radii_m, pick) = np.random.default_rng([seed, list(RULES).index(name)]), RULES[name]
    study, ingredients, somewhere = random_study(random, folder, table(radii_m, pick), (12, 30), 2)
    centres = [place for _, place, _ in ingredients[0]]
    places = [somewhere(2600) for _ in range(90)]
    for _ in range(50):  # within a millimetre of a radius
        distance_m = random.choice(radii_m) + random.choice([-0.001, 0, 0.0004, 0.0006, 0.001])
        places.append(away(distance_m, random.uniform(0, 360), random.choice(centres)))
    for start in centres[2:]:  # a millimetre to one side of the middle between two neighbours
        lines = [CGCS2000.Inverse(*start[::-1], *end[::-1]) for end in centres if end != start]
        line = min(lines, key=lambda line: line["s12"])
        places.append(away(line["s12"] / 2 + random.choice([-0.001, 0.001]), line["azi1"], start))
    sites = [(float(lon), float(lat), str(random.choice(CLASSES))) for lon, lat in places]
    expected = [plain_answer(*site, *ingredients, radii_m, pick) for site in sites]
    return Trial(study, somewhere, ingredients[0], sites, expected)


def assert_equals_brute_force(answer, expected):
    """`answer` is JSON. A batch's row has no `control_points`."""
    status, rule, levels, used = expected
    assert (answer["status"], answer["rule"], set(answer["levels"])) == (status, rule, set(levels))
    for level, values in answer["levels"].items():
        found = tuple(values[key] for key in ("pga_g", "tg_s", "pga_source", "tg_source"))
        assert found == pytest.approx(levels[level], abs=1e-11)
    if "control_points" in answer:
        found = {point["id"]: point["distance_m"] for point in answer["control_points"]}
        assert found == pytest.approx(used, abs=1e-5)
