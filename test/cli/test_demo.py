import csv
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.sim.marks import painted_marks

from .. import truth
from ..ros import processes_marked
from .test_sim import run, summary_of


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    result = run("demo", "-o", folder)
    assert result.returncode == 0, result.stdout + result.stderr
    return SimpleNamespace(folder=folder, out=result.stdout)


def index_of(folder):
    return list(csv.DictReader((folder / "index.csv").read_text().splitlines()))


def shows(path, colour):
    with Image.open(path) as image:
        return (np.abs(np.asarray(image, int) - colour).max(axis=2) < 60).sum() >= 10


def test_the_demo_inspects_its_turbines_through_a_split_and_a_recall(demo):
    summary, site = summary_of(demo.folder), read_site(demo.folder / "site.json")
    flights, docks = summary["flights"], {flight["dock"] for flight in summary["flights"]}
    assert len(site.farm) == 189 and len(docks) == 3 and "synthetic" in summary["wind_source"]
    served = sorted(name for dock in docks for name in site.dock(dock).turbines)
    assert (
        sorted(summary["inspected"]) == sorted(n for f in flights for n in f["turbines"]) == served
    )
    assert {flight["outcome"] for flight in flights} == {"recalled", "completed"}
    completed = [flight for flight in flights if flight["outcome"] == "completed"]
    assert len(completed) > len(docks)
    assert all(f["flown_s"] == pytest.approx(f["planned_s"], rel=0.05) for f in completed)
    for flight in flights:
        assert flight["battery_left"] >= 0.18
        assert truth.clearance(site, truth.logged(site, demo.folder / flight["tlog"])) >= 5
    assert (demo.folder / "report.html").stat().st_size and not processes_marked(demo.folder)


def test_the_demo_ends_by_naming_a_report_with_a_scans_photos(demo):
    scan = demo.folder / "scan"
    summary, site = summary_of(scan), read_site(scan / "site.json")
    assert demo.out.split()[-1] == str(scan / "report.html")
    (turbine,) = summary["inspected"]
    assert site.is_generic(turbine) and summary["coverage"][turbine] >= 0.95
    page = (scan / "report.html").read_text()
    photos = [photo for flight in summary["flights"] for photo in flight["photos"]]
    assert len(photos) > 100 and 'class="bad"' not in page
    assert all((scan / photo["file"]).is_file() and photo["file"] in page for photo in photos)


def test_each_painted_mark_is_in_a_photo_filed_under_its_blade_side_and_radius(demo):
    site, filed = read_site(demo.folder / "scan" / "site.json"), demo.folder / "blades"
    index, marks = index_of(filed), painted_marks(site, site.farm.ids[0])
    assert len(marks) == 6
    for mark in marks:
        same_blade = [row for row in index if int(row["blade"]) == mark.blade]
        away = {
            row["file"]: abs(float(row["radius_m"]) - mark.radius_m)
            for row in same_blade
            if row["side"] == mark.side
        }
        nearest = min(away, key=away.get)
        assert away[nearest] < 4 and shows(filed / nearest, mark.colour), mark
        assert not any(shows(filed / file, mark.colour) for file in away if away[file] > 12), mark


def test_the_simulated_cameras_card_is_filed_as_its_fetched_images_are(cli, demo, tmp_path):
    scan, filed, card = demo.folder / "scan", demo.folder / "blades", tmp_path / "card"
    card.mkdir()
    photos = [photo for flight in summary_of(scan)["flights"] for photo in flight["photos"]]
    kept = {k: photo for k, photo in enumerate(photos) if k % 9}
    for k, photo in kept.items():
        shutil.copy(scan / photo["file"], card / f"DSC{k:05}.JPG")
    assert (
        cli("photos", scan / "site.json", scan, "--from", card, "-o", tmp_path / "out").status == 0
    )
    files = [row["file"] for row in index_of(tmp_path / "out")]
    assert len(files) >= 0.8 * len(kept), "a quickened run on a busy machine has rough times"
    assert all((tmp_path / "out" / f).read_bytes() == (filed / f).read_bytes() for f in files)
