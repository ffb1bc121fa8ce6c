"""The command's meshes and pictures, as other programs read them."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

MARKUP = "<b>t&amp;"


@pytest.fixture(autouse=True)
def sites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for dim in range(2, 6):
        np.save(f"{dim}.npy", np.random.default_rng(dim).random((150, dim)))
    np.save("grid.npy", (np.indices([4] * 4).reshape(4, -1).T + 0.5) / 4)
    table = {"delimiter": ",", "header": f"a,b,c,{MARKUP}", "comments": ""}
    np.savetxt(f"{MARKUP}.csv", np.load("4.npy"), **table)


def run(words):
    subprocess.run([os.environ["POWERCELL"], *words.split()], check=True)


def cone(ring):
    """The signed volume between a polygon and the origin."""
    return np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0) @ ring[0] / 6


def measure(points, kind, cell):
    if kind.startswith("polyhedron"):
        return sum(cone(points[face]) for face in cell)
    corners = points[cell]
    if kind == "tetra":
        return np.linalg.det(corners[1:] - corners[0]) / 6
    if kind == "line":
        return np.linalg.norm(corners[1] - corners[0])
    return np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)[2] / 2


def read_vtu(words, kind):
    """The cell data, once each cell's shape has been seen to have its volume."""
    run(f"{words} -o out.vtu")
    mesh = meshio.read("out.vtu")
    assert all(block.type.startswith(kind) for block in mesh.cells)
    data = {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}
    cells = [(block.type, cell) for block in mesh.cells for cell in block.data]
    measures = [measure(mesh.points, *cell) for cell in cells]
    assert measures == pytest.approx(data["volume"], abs=1e-14)
    return data


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("slice 4.npy --at 3=0.5", "polyhedron"),
        ("slice 4.npy --at 3=0.5 --tetrahedra", "tetra"),
        ("slice 4.npy --at 3=0 --periodic all", "polyhedron"),
        ("slice grid.npy --at 3=0.5", "polyhedron"),
        ("slice 5.npy --at 0=0.5 --at 2=1 --at 4=0.1", "polygon"),
        ("slice 2.npy --at 0=0.5", "line"),
        ("cells 2.npy", "polygon"),
        ("cells 2.npy --triangles", "triangle"),
        ("cells 3.npy", "polyhedron"),
        ("cells 3.npy --periodic 0,1", "polyhedron"),
    ],
)
def test_pieces_fill_the_unit_cube(words, kind):
    data = read_vtu(f"{words} --box 0:1", kind)
    assert data["volume"].sum() == pytest.approx(1, abs=1e-13)
    assert data["mass"] == pytest.approx(data["volume"], abs=1e-14)


def test_an_oblique_slice_keeps_its_size():
    data = read_vtu("slice 4.npy --box 0:1 --plane 1,1,1,1,2", "polyhedron")
    assert data["volume"].sum() == pytest.approx(4 / 3, abs=1e-13)


def test_cell_data_belong_to_their_sites():
    words = "cells 3.npy --box 0:1 --density 1+x0*x1"
    data = read_vtu(words, "polyhedron")
    run(f"{words} -o table.npy")
    table = np.load("table.npy")[data["site"]]
    assert data["volume"] == pytest.approx(table[:, 0], rel=1e-12)
    assert data["mass"] == pytest.approx(table[:, 1], rel=1e-12)


@pytest.mark.parametrize(("dim", "kind"), [(2, "triangle"), (3, "tetra")])
def test_triangulations_keep_their_indices(dim, kind):
    read_vtu(f"delaunay {dim}.npy", kind)
    run(f"delaunay {dim}.npy -o simplices.npy")
    assert (meshio.read("out.vtu").cells[0].data == np.load("simplices.npy")).all()


def test_obj_and_json_hold_the_same_closed_surfaces():
    for extension in ["obj", "json"]:
        run(f"slice 4.npy --box 0:1 --at 3=0.5 -o out.{extension}")
    mesh, drawing = meshio.read("out.obj"), json.loads(Path("out.json").read_text())
    faces = [face.tolist() for block in mesh.cells for face in block.data]
    assert faces == [face for piece in drawing["pieces"] for face in piece["faces"]]
    assert mesh.points.tolist() == drawing["points"]
    assert sum(cone(mesh.points[face]) for face in faces) == pytest.approx(1)


def test_names_stay_text_in_svg():
    run(f"slice {MARKUP}.csv --box 0:1 --at a=0.5 -o out.svg")
    texts = [element.text for element in ElementTree.parse("out.svg").iter()]
    assert MARKUP in texts and f"{MARKUP}.csv, a = 0.5" in texts


def test_the_slider_moves_the_slice():
    run(f"slice {MARKUP}.csv --box 0:1 --sweep 3 --frames 5 -o out.html")
    address, errors, requests = Path("out.html").resolve().as_uri(), [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert page.inner_text("h1") == page.title() == f"{MARKUP}.csv"
        assert page.inner_text("output") == f"{MARKUP} = 0.5"

        pictures = set()
        page.press("input", "Home")
        for value in [0, 0.25, 0.5, 0.75, 1]:
            assert page.inner_text("output") == f"{MARKUP} = {value}"
            pictures.add(page.locator("main svg").screenshot())
            page.press("input", "ArrowRight")
        assert len(pictures) == 5

        page.click("button")
        page.wait_for_function("document.querySelector('input').value == 1")
        assert page.locator("b").count() == 0
    assert errors == [] and requests == [address]
