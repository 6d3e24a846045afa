from uav_inspection_planner.planning.schedule import schedule
from uav_inspection_planner.report.schedule_page import schedule_page

from ..forecasts import MIDSUMMER, forecast_of, hours


def shown(chromium, tmp_path, found):
    (tmp_path / "page.html").write_text(schedule_page(found), encoding="utf-8")
    chromium.open(tmp_path / "page.html")
    assert chromium.errors == []


def test_the_timeline_draws_each_sortie_and_runs_no_turbines_name(chromium, hostile_site, tmp_path):
    found = schedule(hostile_site, forecast_of([hours(4), hours(4, h0_9=12)]), MIDSUMMER)
    shown(chromium, tmp_path, found)
    assert (
        chromium.js("document.querySelectorAll('#work .sortie').length") == len(found.sorties) > 0
    )
    assert chromium.js("window.hacked === undefined")
    assert "2 of 2 members finish" in chromium.text(".cards")


def test_a_forecast_with_no_window_still_has_its_timeline(chromium, site, tmp_path):
    shown(chromium, tmp_path, schedule(site, forecast_of(hours(20)), MIDSUMMER))
    assert "Wind" in chromium.text("#outlook")
    assert "Not in this forecast" in chromium.text(".cards")
