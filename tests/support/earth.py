"""Surveys simulated on the ellipsoid by PROJ alone: its geocentric and topocentric conversions and its geodesics."""

import csv
import math
from functools import cache

import numpy as np
import pyproj

GON = math.pi / 200
#: For each CRS: a longitude from its own prime meridian, a latitude, and where the layer's x and y point.
PLACES = {
    "EPSG:2180": (23.5, 52.0, "en"),
    "EPSG:5514": (13.0, 50.0, "en"),
    "EPSG:2065": (30.7, 50.0, "sw"),
    "EPSG:2053": (29.9, -26.0, "ws"),
    "EPSG:2263": (-72.5, 40.9, "en"),
    "EPSG:3035": (24.0, 60.0, "en"),
    "EPSG:5070": (-105.0, 39.0, "en"),
    "EPSG:3031": (100.0, -75.0, "en"),
}
#: Azimuth, distance and height of each point from the place.
_LAYOUT = {"A": (0, 0, 0), "B": (20, 2000, 120), "C": (75, 2100, -40), "D": (130, 1900, 260), "E": (60, 900, 15)}
_pipeline = cache(pyproj.Transformer.from_pipeline)


class Earth:
    """Five points about 2 km apart. `truth` holds their e, n, h, in the CRS's unit as all lengths are."""

    def __init__(self, code, height=1000.0, geoid=0.0, size=1.0):
        self.code, crs = code, pyproj.CRS(code)
        self.unit, self.geod = crs.axis_info[0].unit_conversion_factor, crs.get_geod()
        self.shape = f"+a={self.geod.a} +b={self.geod.b}"
        longitude, latitude, axes = PLACES[code]
        project = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform
        self.geographic, self.truth, self.layer = {}, {}, {}
        for name, (azimuth, distance, rise) in _LAYOUT.items():
            lon, lat, _ = self.geod.fwd(longitude, latitude, azimuth, distance * size)
            x, y = self.layer[name] = project(lon, lat)
            self.geographic[name] = (lon + crs.prime_meridian.longitude, lat, height + rise + geoid)
            self.truth[name] = (*{"en": (x, y), "sw": (-y, -x), "ws": (-x, -y)}[axes], (height + rise) / self.unit)
        self.lines = [(a, b) for a in _LAYOUT for b in _LAYOUT if a != b]

    def points(self, fixed="A", off=0.0):
        """The new points are `off` their true places, or without coordinates for None."""
        rows = []
        for k, (name, place) in enumerate(self.truth.items()):
            shift = 0 if name in fixed else (off or 0) * np.array([(-1) ** k, 0.7, -0.4 * k])
            given = {} if off is None and name not in fixed else dict(zip("enh", np.add(place, shift).tolist()))
            rows.append({"id": name, "role": "fixed" if name in fixed else "new", **given})
        return rows

    def geocentric(self, name, raised=0.0):
        lon, lat, height = self.geographic[name]
        cart = _pipeline(f"+proj=cart {self.shape}")
        return np.array(cart.transform(lon, lat, height + raised * self.unit))

    def baseline(self, a, b, hi=0.0, ht=0.0):
        delta = (self.geocentric(b, ht) - self.geocentric(a, hi)) / self.unit
        return {"from": a, "to": b, "hi": hi, "ht": ht, **dict(zip(("dx", "dy", "dz"), delta.tolist()))}

    def horizon(self, name, position, raised=0.0):
        """Return east, north and up of a geocentric position, seen from above a point."""
        x, y, z = self.geocentric(name, raised).tolist()
        pipeline = f"+proj=topocentric {self.shape} +X_0={x} +Y_0={y} +Z_0={z}"
        return np.array(_pipeline(pipeline).transform(*position))

    def geodesic(self, a, b):
        """Return the azimuth in gon, the length in metres, and the radius of curvature along the line."""
        (lon, lat, _), (lon_b, lat_b, _) = self.geographic[a], self.geographic[b]
        azimuth, _, length = self.geod.inv(lon, lat, lon_b, lat_b)
        w = 1 - self.geod.es * math.sin(math.radians((lat + lat_b) / 2)) ** 2
        meridian, across = self.geod.a * (1 - self.geod.es) / w**1.5, self.geod.a / w**0.5
        radius = 1 / (math.cos(math.radians(azimuth)) ** 2 / meridian + math.sin(math.radians(azimuth)) ** 2 / across)
        return azimuth / 0.9 % 400, length, radius

    def level_distance(self, a, b, share=0.5):
        _, length, radius = self.geodesic(a, b)
        height = share * self.geographic[a][2] + (1 - share) * self.geographic[b][2]
        return length * (1 + height / radius) / self.unit

    def sight(self, a, b, hi=1.6, ht=1.3, refraction=0.13):
        """Return the azimuth and the zenith angle in gon, and the slope distance."""
        east, north, up = self.horizon(a, self.geocentric(b, ht), hi)
        _, length, radius = self.geodesic(a, b)
        zenith = math.atan2(math.hypot(east, north), up) - refraction * length / (2 * radius)
        return math.atan2(east, north) / GON % 400, zenith / GON, math.hypot(east, north, up) / self.unit

    def total_station(self, refraction=0.13):
        """Every line as a direction, a zenith angle and a slope distance, and one azimuth."""
        rows = []
        for a, b in self.lines:
            azimuth, zenith, slope = self.sight(a, b, refraction=refraction)
            values = {"direction": (azimuth - 37 * ord(a)) % 400, "zenith": zenith, "slope": slope}
            values.update({"azimuth": azimuth} if (a, b) == ("A", "B") else {})
            ends = {"from": a, "to": b, "hi": 1.6, "ht": 1.3, "sd": 1.0}
            rows += [{"type": kind, **ends, "value": value} for kind, value in values.items()]
        return rows

    def error(self, points, axes="enh"):
        """Return the largest error of adjusted points, in mm."""
        errors = [abs(row[axis] - self.truth[row["id"]]["enh".index(axis)]) for row in points for axis in axes]
        return max(errors) * self.unit * 1000


def write_tables(folder, **tables):
    """Write each list of rows as a CSV file, and return the paths."""
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return [str(folder / f"{name}.csv") for name in tables]
