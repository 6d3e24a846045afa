import csv
import io
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest
from PIL import Image

from uav_inspection_planner.formats.photo_folder import folder_names
from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.photo_coverage import coverage
from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from .. import truth
from ..blades import TrueTurbine, scan_site
from ..farms import farm_at
from ..photos import contents, flown, jpeg, scanned
from ..sites import site_with

HOURS_OFF = 7 * 3600 + 1111.4


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    flights = flown(scan_site(points=((0, 0),)), folder)
    return SimpleNamespace(
        folder=folder,
        site_file=folder / "site.json",
        flights=flights,
        photos=[photo for flight in flights for photo in flight.photos],
    )


def label(photo):
    return f"{photo.blade} {photo.side} {round(photo.radius_m, 2)}"


def write_card(folder, photos, skipped=(), name=label):
    (folder / "DCIM" / "100").mkdir(parents=True)
    for k, photo in enumerate(photos):
        if k not in skipped:
            image = jpeg(photo.time_s + HOURS_OFF, name(photo))
            (folder / "DCIM" / "100" / f"IMG_{k}.JPG").write_bytes(image)
    return folder


def rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text())))


def fetched(scan, folder, files):
    """A copy of the run, whose first photos have these files."""
    shutil.copytree(scan.folder, folder)
    with closing(sqlite3.connect(folder / "journals" / "dock_t0.sqlite")) as db, db:
        for number, file in enumerate(files, 1):
            db.execute("UPDATE photos SET file = ? WHERE rowid = ?", (file, number))
    return folder


def test_a_card_is_filed_by_blade_side_and_radius_and_left_as_it_was(cli, scan, tmp_path):
    card, out = write_card(tmp_path / "card", scan.photos, {0, 7, 8, 50}), tmp_path / "out"
    (card / "holiday.jpg").write_bytes(jpeg(1e9))
    (card / "undated.jpg").write_bytes(jpeg())
    (card / "cut.jpg").write_bytes(jpeg(1e9)[:30])
    (card / "empty.jpg").touch()
    (card / "._IMG_1.JPG").touch()
    before = contents(card), contents(scan.folder)
    result = cli("photos", scan.site_file, scan.folder, "--from", card, "-o", out)
    assert result.status == 0 and f"Filed {len(scan.photos) - 4} of" in result.out
    assert (contents(card), contents(scan.folder)) == before

    index = rows(out / "index.csv")
    assert {out / row["file"] for row in index} == set(out.rglob("*.jpg"))
    for row in index:
        with Image.open(out / row["file"]) as image:
            exif = image.getexif()
        assert exif[0x010E] == f"{row['blade']} {row['side']} {row['radius_m']}"
        folder, name = row["file"].rsplit("/", 1)
        assert folder == f"T0/blade{row['blade']}/{row['side']}"
        assert float(name.split("m_")[0]) == pytest.approx(float(row["radius_m"]), abs=0.06)
        gps = exif.get_ifd(0x8825)
        lat, lon = (sum(float(part) / 60**k for k, part in enumerate(gps[tag])) for tag in (2, 4))
        assert (gps[1], gps[3]) == ("N", "W") and 0x9003 in exif.get_ifd(0x8769)
        assert (lat, -lon) == pytest.approx((float(row["lat"]), float(row["lon"])), abs=2e-7)
        assert float(gps[6]) == pytest.approx(float(row["height_m"]), abs=0.011)

    left = rows(out / "unmatched.csv")
    files = sorted(row["source"].rsplit("/")[-1] for row in left if row["source"])
    assert files == ["cut.jpg", "empty.jpg", "holiday.jpg", "undated.jpg"]
    assert all(name in result.out for name in files)
    lost = [f"{row['blade']} {row['side']} {row['radius_m']}" for row in left if not row["source"]]
    assert lost == [label(scan.photos[k]) for k in (0, 7, 8, 50)]
    assert index[0]["file"] in (out / "report.html").read_text()


def test_a_second_card_adds_to_the_first(cli, scan, tmp_path):
    for name, photos in ("a", scan.photos[:70]), ("b", scan.photos[70:]):
        card = write_card(tmp_path / name, photos)
        cli("photos", scan.site_file, scan.folder, "--from", card, "-o", tmp_path / "out")
    assert len(rows(tmp_path / "out" / "index.csv")) == len(scan.photos)
    assert rows(tmp_path / "out" / "unmatched.csv") == []


def test_fetched_images_keep_their_pixels_and_bad_ones_are_listed(cli, scan, tmp_path):
    (tmp_path / "private.jpg").write_bytes(jpeg())
    files = "good.jpg", "gone.jpg", "text.jpg", "../private.jpg", str(tmp_path / "private.jpg")
    run, out = fetched(scan, tmp_path / "run", files), tmp_path / "out"
    (run / "good.jpg").write_bytes(original := jpeg(label="good"))
    (run / "text.jpg").write_text("<html>Not found</html>")
    assert cli("photos", scan.site_file, run, "-o", out).status == 0
    (row,) = rows(out / "index.csv")
    start_of_scan = original.index(b"\xff\xda")
    assert (out / row["file"]).read_bytes().endswith(original[start_of_scan:])
    reasons = " ".join(row["reason"] for row in rows(out / "unmatched.csv"))
    for words in "missing", "not a JPEG", "outside the run's folder", "not been fetched":
        assert words in reasons


def test_a_fetched_png_is_filed_as_it_is(cli, scan, tmp_path):
    run = fetched(scan, tmp_path / "run", ["a.png"])
    Image.new("RGB", (4, 4)).save(run / "a.png")
    cli("photos", scan.site_file, run, "-o", tmp_path / "out")
    (copy,) = (tmp_path / "out").rglob("*.png")
    assert copy.read_bytes() == (run / "a.png").read_bytes()


def test_with_nothing_to_file_it_says_why_and_exits_1(cli, scan, tmp_path):
    result = cli("photos", scan.site_file, scan.folder, "-o", tmp_path)
    assert result.status == 1 and "has not been fetched" in result.out


@pytest.mark.parametrize(
    ("card", "out", "message"),
    [
        ("card", "card/out", "never written to"),
        ("none", "out", "no such"),
        ("card", "out", "no files"),
    ],
)
def test_bad_folders_write_nothing(cli, scan, tmp_path, card, out, message):
    (tmp_path / "card").mkdir()
    result = cli(
        "photos", scan.site_file, scan.folder, "--from", tmp_path / card, "-o", tmp_path / out
    )
    assert result.status == 2 and message in result.err and not (tmp_path / out).exists()


def test_unconfirmed_rings_are_filed_from_a_card_whatever_their_turbines_are_called(cli, tmp_path):
    plain = farm_at([(0, 0), (700, 0)]).turbines
    names = "../../up", "index.csv"
    site = site_with(Farm(tuple(replace(t, id=n) for t, n in zip(plain, names, strict=True))))
    run, out = tmp_path / "run", tmp_path / "a" / "b" / "out"
    photos = [photo for flight in flown(site, run) for photo in flight.photos]
    card = write_card(tmp_path / "card", photos, {3}, lambda photo: photo.turbine)
    assert cli("photos", run / "site.json", run, "--from", card, "-o", out).status == 0
    index = rows(out / "index.csv")
    assert len(index) == len(list(out.rglob("*/ring/*deg_*.jpg"))) == 15
    for row in index:
        with Image.open(out / row["file"]) as image:
            assert (image.getexif()[0x010E], row["confirmed"]) == (row["turbine"], "false")


def test_every_id_gets_a_folder_of_its_own_on_any_system():
    ids = ["1-B10", "a1", "A1", "..", ".", "a/b", "a\\b", "CON", "nul", "é", "x" * 300, "x\n", "-r"]
    names = folder_names(ids)
    assert names["1-B10"] == "1-B10" and len({n.lower() for n in names.values()}) == len(ids)
    for name in set(names.values()) - {"1-B10"}:
        assert name.replace("~", "").replace("_", "").isalnum() and "~" in name and len(name) < 60


def test_the_summarys_coverage_is_that_of_the_photos_taken(cli, scan, tmp_path):
    site, pose = read_site(scan.site_file), scan.flights[0].plan.rotors["T0"]
    aims = {(p.task, p.radius_m): p for flight in scan.flights for p in flight.plan.waypoints}
    run, shares = fetched(scan, tmp_path / "run", ["a.jpg"]), []
    for blades in 3, 2:
        with closing(sqlite3.connect(run / "journals" / "dock_t0.sqlite")) as db, db:
            db.execute("DELETE FROM photos WHERE blade > ?", (blades,))
        assert "The photos taken show" in cli("report", scan.site_file, run, "-o", tmp_path).out
        summary = json.loads((tmp_path / "summary.json").read_text())
        photos = [photo for photo in scan.photos if photo.blade <= blades]
        places = truth.in_frame(site, [(p.lat, p.lon, p.height_m) for p in photos])
        taken = [
            aims[photo.task, photo.radius_m]._replace(x=x, y=y, z=z)
            for photo, (x, y, z) in zip(photos, places, strict=True)
        ]
        shares.append(summary["coverage"]["T0"])
        assert shares[-1] == pytest.approx(TrueTurbine(site, "T0").coverage(taken, pose), abs=0.02)
    assert shares[0] > 0.95 and shares[1] < 0.7
    assert "run/a.jpg" in [photo["file"] for photo in summary["flights"][0]["photos"]]
    assert (summary["unconfirmed"], summary["warnings"]) == ([], [])


def test_coverage_joins_poses_and_believes_the_camera_over_the_plan(tmp_path):
    site = scan_site()

    def blade(number, pose, **changes):
        sorties = route(site, Wind(), rotors={"T1": pose}).sorties
        flights = [scanned(site, sortie, tmp_path, **changes) for sortie in sorties]
        return [replace(f, photos=tuple(p for p in f.photos if p.blade in number)) for f in flights]

    first, rest = blade({1}, RotorPose(250, 0)), blade({2, 3}, RotorPose(40, 75))
    assert coverage(site, first, ["T0", "T1"]) == {"T0": 0, "T1": pytest.approx(1 / 3, abs=0.02)}
    assert coverage(site, first + rest, [])["T1"] > 0.95
    assert coverage(site, blade({1}, RotorPose(250, 0), pitch_deg=-89.0), [])["T1"] < 0.15
    assert coverage(site, blade({1}, RotorPose(250, 0), confirmed=False), ["T1"]) == {"T1": 0}
