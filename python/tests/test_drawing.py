"""Slices, and what is put on Matplotlib's axes."""

import numpy as np
import powercell
import pytest
from matplotlib.figure import Figure

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]]


def area(corners):
    x, y = corners.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_tilted_slice_of_a_cube_is_a_hexagon_of_the_right_cells():
    points = powercell.sample("white", 30, 3)
    cut = powercell.slice(points, planes=[1, 1, 1, 1.5], box=(0, 1))
    assert cut.volume.sum() == pytest.approx(3 * 3**0.5 / 4)
    assert [area(polygon) for polygon in cut.polygons()] == pytest.approx(cut.volume)
    middles = np.array([polygon.mean(axis=0) for polygon in cut.polygons()]) @ cut.basis + cut.origin
    assert (powercell.locate(points, middles) == cut.site).all()


def test_each_cell_is_drawn_with_its_value(ax):
    cells = powercell.cells(powercell.sample("white", 20, 2), box=(0, 1), subset=[9, 3, 5])
    assert cells.plot(ax, values=cells.volume, cmap="magma", ec="white") is ax
    polygons, dots = ax.collections
    assert [area(path.vertices) for path in polygons.get_paths()] == pytest.approx(polygons.get_array().tolist())
    assert dots.get_offsets().tolist() == cells.points[[9, 3, 5]].tolist()


def test_a_meshs_inner_edges_are_not_drawn(ax):
    powercell.cells([[0.25, 0.5], [0.75, 0.5]], mesh=SQUARE).plot(ax, sites=False)
    assert sum(np.linalg.norm(end - start) for start, end in ax.collections[1].get_segments()) == pytest.approx(6)


def test_a_polyline_is_drawn_as_segments(ax):
    powercell.cells([[0, 0], [2, 2]], mesh=([[0, 0], [2, 2]], [[0, 1]])).plot(ax, sites=False)
    ends = [sorted(segment.tolist()) for segment in ax.collections[0].get_segments()]
    assert ends == [[[0, 0], [1, 1]], [[1, 1], [2, 2]]]


def test_a_notebook_gets_a_picture_of_what_is_flat():
    solid = powercell.cells(powercell.sample("white", 10, 3), box=(0, 1))
    for flat in (solid.slice({2: 0.5}), solid.slice({2: 7}), powercell.cells(solid.points[:, :2])):
        assert flat._repr_png_().startswith(b"\x89PNG")
    assert solid._repr_png_() is solid.slice()._repr_png_() is None
    with pytest.raises(ValueError, match="cut this one down"):
        solid.plot()
