"""Moving points between coordinate systems, and true lengths in them."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from pyproj import CRS, Geod, Transformer, network

from msyrun.arrays import Array
from msyrun.errors import notice
from msyrun.inputs.maps.patch_map import Grid, PatchMap
from msyrun.models.dispersal import Sea
from msyrun.models.home_range import Places

EARTH_RADIUS_KM = 6371.0
MOST_DISTORTION, NEAR_TRUE = 0.05, 0.02
SPHERES_ERROR = 0.005  # In lengths on the ground. A projection that is further off does worse.


@contextmanager
def _without_downloads() -> Iterator[None]:
    """Conda, for one, lets PROJ fetch the grids of a datum. A caller's own choice comes back."""
    was_enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)


def moved(
    x: Array, y: Array, source: CRS, target: CRS, centre: float | None = None
) -> tuple[Array, Array]:
    """Points in the `target` system. Longitudes come within 180° of `centre`."""
    if not source.equals(target, ignore_axis_order=True):
        with _without_downloads():
            x, y = Transformer.from_crs(source, target, always_xy=True).transform(x, y)
    if target.is_geographic and centre is not None:
        with np.errstate(invalid="ignore"):
            x = x - 360 * np.round((x - centre) / 360)
    return x, y


def unwrapped(longitude: Array) -> Array:
    """Longitudes that run on past the map's edge, if the widest gap between them is elsewhere."""
    ordered = np.unique(longitude)
    gaps = np.diff(ordered)
    if not len(gaps) or gaps.max() <= 360 - np.ptp(ordered) + 1:
        return longitude
    return np.where(longitude <= ordered[gaps.argmax()], longitude + 360, longitude)


def true_km(crs: CRS, x: Array, y: Array) -> Array:
    """The length on the ground of one unit of x and of y, at each point: 2 × points."""
    if crs.is_geographic:
        degree = np.radians(EARTH_RADIUS_KM)
        return np.array([degree * np.cos(np.radians(y)), np.full(len(y), degree)])
    globe, ellipsoid = crs.geodetic_crs, crs.get_geod()
    assert globe and ellipsoid
    here, *steps = (
        moved(x + east, y + north, crs, globe) for east, north in ((0, 0), (1, 0), (0, 1))
    )
    return np.array([ellipsoid.inv(*here, *step)[2] for step in steps]) / 1000


def drawing_km(crs: CRS, x: Array, y: Array) -> tuple[float, float]:
    """`true_km` at the middle of the points. A projection keeps its own shapes."""
    middle = [np.array([(each.min() + each.max()) / 2]) for each in (x, y)]
    east, north = true_km(crs, *middle)[:, 0]
    if not np.isfinite(east * north):
        east = north = crs.axis_info[0].unit_conversion_factor / 1000
    return (east, north) if crs.is_geographic else (np.sqrt(east * north),) * 2


def sea_of(place: PatchMap, grid: Grid, cells: Array) -> Sea:
    """The sizes of a grid's cells: a projection's own, or those on a sphere."""
    crs, rows = CRS(place.crs), grid.shape[0]
    is_sea = np.ones(grid.shape, dtype=bool) if place.land is None else ~place.land
    if crs.is_geographic:
        width, height = np.radians([grid.cell_width, grid.cell_height])
        edges = np.clip(
            np.radians(grid.north) - height * np.arange(rows + 1), -np.pi / 2, np.pi / 2
        )
        area = EARTH_RADIUS_KM**2 * width * -np.diff(np.sin(edges))
        along = height / (width * np.cos((edges[1:] + edges[:-1]) / 2))
        is_ring = abs(grid.shape[1] * grid.cell_width - 360) < grid.cell_width / 100
        return Sea(is_sea, cells, area, along, width * np.cos(edges) / height, is_ring)
    unit, shape = _own_km(place, crs, "dispersal_km"), grid.cell_height / grid.cell_width
    area = np.full(rows, grid.cell_width * grid.cell_height * unit**2)
    return Sea(is_sea, cells, area, np.full(rows, shape), np.full(rows + 1, 1 / shape))


def places_of(place: PatchMap) -> Places:
    """In km. A grid in degrees has the cells of its middle latitude."""
    crs, grid = CRS(place.crs), place.grid
    if not grid and (crs.is_geographic or _distortion(place, crs) > SPHERES_ERROR):
        assert crs.geodetic_crs
        # Within a home range, a chord through the globe is as long as its arc.
        east, north = np.radians(moved(place.x, place.y, crs, crs.geodetic_crs))
        on_globe = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        return Places(EARTH_RADIUS_KM * np.column_stack(on_globe))
    if grid and crs.is_geographic:
        middle = np.array([(grid.bounds[1] + grid.north) / 2])
        km = true_km(crs, 0 * middle, middle)[:, 0]
    else:
        km = np.full(2, _own_km(place, crs, "home_range_km"))
    cell = (grid.cell_width * km[0], grid.cell_height * km[1]) if grid else None
    return Places(np.column_stack([place.x, place.y]) * km, cell)


def km_from(place: PatchMap, longitude: float, latitude: float) -> Array:
    """To each patch's centre: in a projection that is near true, or else over the globe."""
    crs, degrees, point = CRS(place.crs), CRS("EPSG:4326"), np.array([[longitude], [latitude]])
    east, north = moved(place.x, place.y, crs, degrees)
    sphere = Geod(a=EARTH_RADIUS_KM, f=0)
    on_globe: Array = sphere.inv(east, north, *np.repeat(point, len(east), axis=1))[2]
    if crs.is_geographic or _distortion(place, crs) > NEAR_TRUE:
        return on_globe
    x, y = moved(point[0], point[1], degrees, crs)
    on_map = np.hypot(place.x - x, place.y - y) * crs.axis_info[0].unit_conversion_factor / 1000
    # A projection need not hold where the port lies.
    return on_map if np.allclose(on_map, on_globe, MOST_DISTORTION, 1) else on_globe


def measured(place: PatchMap, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """For lines at `x` and `y`: the km² between them, and the km along each, across and down.

    A projection that is near true has its own lengths, so that a cell of 1,000 m counts as 1 km.
    """
    crs = CRS(place.crs)
    if crs.is_geographic:
        width, latitude = _steps(np.radians(x))[None], np.radians(np.clip(y, -90, 90))[:, None]
        across = EARTH_RADIUS_KM * width * np.cos(latitude)
        area = EARTH_RADIUS_KM**2 * width * -np.diff(np.sin(latitude), axis=0)
        return area, across, EARTH_RADIUS_KM * -np.diff(latitude, axis=0)
    if _distortion(place, crs) <= NEAR_TRUE:
        unit = crs.axis_info[0].unit_conversion_factor / 1000
        across, down = unit * _steps(x)[None], unit * _steps(y)[:, None]
        return across * down, across, down
    assert crs.geodetic_crs
    east, north = moved(*np.meshgrid(x, y), crs, crs.geodetic_crs)
    with _without_downloads():
        space = Transformer.from_crs(crs.geodetic_crs.to_3d(), "EPSG:4978", always_xy=True)
        point = np.stack(space.transform(east, north, 0 * east), axis=-1) / 1000
    diagonals = point[1:, 1:] - point[:-1, :-1], point[1:, :-1] - point[:-1, 1:]
    vectors = np.cross(*diagonals) / 2, np.diff(point, axis=1), np.diff(point, axis=0)
    area, across, down = (np.nan_to_num(np.linalg.norm(v, axis=-1), posinf=0) for v in vectors)
    return area, across, down


def _steps(lines: Array) -> Array:
    """Only one, if the lines are evenly spaced."""
    steps = np.abs(np.diff(lines))
    return steps.mean(keepdims=True) if np.ptp(steps) <= 1e-9 * steps.max() else steps


def _own_km(place: PatchMap, crs: CRS, parameter: str) -> float:
    """What a projection calls one of its units."""
    if (error := _distortion(place, crs)) > MOST_DISTORTION:
        notice(
            f"{place.name}: lengths in {crs.name} are up to {error:.0%} from true here, and "
            f"{parameter} uses them as they are. Reproject the map, to UTM for example."
        )
    return crs.axis_info[0].unit_conversion_factor / 1000


def _distortion(place: PatchMap, crs: CRS) -> float:
    unit = crs.axis_info[0].unit_conversion_factor / 1000
    ends = [place.x.argmin(), place.x.argmax(), place.y.argmin(), place.y.argmax()]
    return float(np.abs(unit / true_km(crs, place.x[ends], place.y[ends]) - 1).max())
