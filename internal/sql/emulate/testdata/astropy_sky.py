"""Print, as JSON, made-up positions and astropy's distances from some centres to them."""

import json

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord

CENTRES = [(185, -0.5), (0, 0), (359.9999, 30), (0.0001, -60), (360, 10), (-10, 5), (0, 90), (123, -90), (40, 89.99), (300, -89.85), (77, 80)]
RADII = [1e-6, 0.02, 1, 45, 599, 3000, 5390, 5400, 10000, 10799.99, 10800, 1e6]


def ring(centre: SkyCoord, arcminutes: float, turn: float) -> SkyCoord:
    """Return positions on all sides of a centre, among them those that lie furthest east and west."""
    widest = np.arccos(np.clip(np.tan(np.radians(arcminutes / 60)) * np.tan(centre.dec.rad), -1, 1))
    bearings = np.array([0, np.pi, widest, -widest, turn])
    return centre.directional_offset_by(bearings * u.rad, arcminutes * u.arcmin)


def main() -> None:
    random = np.random.default_rng(1)
    centres = SkyCoord(CENTRES, unit="deg")
    ra = [c[0] for c in CENTRES]
    dec = [c[1] for c in CENTRES]
    for centre in centres:
        for radius in RADII[:-2]:
            margin = min(radius / 100, 0.001)
            for distance in radius - margin, radius + margin:
                positions = ring(centre, distance, random.uniform(0, 2 * np.pi))
                ra += list(positions.ra.deg)
                dec += list(positions.dec.deg)
    objects = SkyCoord(ra, dec, unit="deg")
    described = [{"RA": c[0], "Dec": c[1], "Distances": list(centre.separation(objects).arcmin)} for c, centre in zip(CENTRES, centres)]
    vectors = objects.cartesian.xyz.value.T.tolist()
    print(json.dumps({"RA": ra, "Dec": dec, "Vectors": vectors, "Radii": RADII, "Centres": described}))


main()
