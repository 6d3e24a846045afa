import sys
import threading

from uav_inspection_planner.cli import progress


def test_quick_work_leaves_nothing_in_a_log(capsys):
    with progress.show_progress("placing") as update:
        update("closing docks")
    assert capsys.readouterr() == ("", "")


def test_long_work_logs_its_latest_state_on_stderr(monkeypatch):
    lines, logged = [], threading.Event()

    def echo(line, err):
        lines.append((line, err))
        if "3 of 10" in line:
            logged.set()

    monkeypatch.setattr(progress, "LOG_EVERY_S", 0.01)
    monkeypatch.setattr(progress.click, "echo", echo)
    with progress.show_progress("study", total=10) as update:
        update("replaying", 3)
        assert logged.wait(30)
    assert lines[-1][0].startswith("study: replaying (3 of 10, ") and lines[-1][1]


def test_a_terminal_gets_a_live_line_with_the_text_as_it_is(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress.show_progress("placing") as update:
        update("[/bold] T1")
    out, err = capsys.readouterr()
    assert "placing: [/bold] T1" in err and not out
