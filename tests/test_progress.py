import sys
import time

from ttpbench import Progress, progress


def report(share, of_a_pass=False):
    known = {"seconds": 61, "lower_bound": 1234, "nodes": 0, "activity": "proving"}
    outlook = {"share_done": share, "seconds_left": 13 if of_a_pass else None}
    return Progress(**known, **outlook, is_of_a_pass=of_a_pass, distance=None, schedule=None)


def test_a_pass_s_share_is_not_taken_for_the_proof_s():
    assert "51% of this pass" in progress.bar_html(report(0.51, of_a_pass=True))
    assert "0:00:13 left in this pass" in progress.describe(report(0.51, of_a_pass=True))
    assert "pass" not in progress.bar_html(report(0.51))


def test_a_log_gets_lines_at_growing_intervals(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(time, "monotonic", lambda: now)
    with progress.progress_display(True) as show:
        for now in range(20):
            show(report(now / 100))
    lines = capsys.readouterr().err.splitlines()
    assert lines == [f"{share}% | 0:01:01 | bound 1,234 | proving" for share in (2, 4, 8, 16)]


def test_a_terminal_s_bar_may_go_back_and_is_cleared(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_BAR_DELAY", 0.01)
    with progress.progress_display(True) as show:
        for share in (None, 0.6, 0.25):
            time.sleep(0.11)
            show(report(share))
    drawn = [line.strip() for line in capsys.readouterr().err.split("\r")]
    assert [line[:3] for line in drawn if line] == ["0:0", "60%", "25%"] and not drawn[-2]
