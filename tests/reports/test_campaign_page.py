import shlex

import pytest
from playwright.sync_api import expect
from support import cli_json

import torus_swarm
from torus_swarm.errors import InputError
from torus_swarm.files.results import Row, append_result, start_results
from torus_swarm.reports import report
from torus_swarm.reports.campaign import causes

GATHERED = {
    "torus": "5x6",
    "robots": 4,
    "family": "random",
    "adversary": "stale",
    "faults": "none",
    "seed": 1,
    "verdict": "gathered",
    "audit": "passed",
    "cause": "",
    **dict.fromkeys(["looks", "moves", "stale_moves", "lower_bound", "rounds"], 10),
    **dict.fromkeys(["seconds", "look_p50_ms", "look_p90_ms", "look_p99_ms"], 0.5),
    "folder": "",
}


@pytest.fixture
def write_campaign(tmp_path, write_run):
    """Writes a campaign with one run for each set of differences from a run that gathered."""
    folder = tmp_path / "it's #1"

    def write(*runs):
        folder.mkdir()
        start_results(folder)
        for number, run in enumerate(runs):
            append_result(folder, Row(**{"run": number} | GATHERED | run))
            if "folder" in run:
                write_run(folder=folder / run["folder"])
        return folder

    return write


@pytest.mark.lab
def test_verdicts_are_counted_by_adversary_and_fault(open_report, write_campaign):
    crashed = {"adversary": "starve:wait=50ms", "faults": "crash", "verdict": "disrupted"}
    page = open_report(write_campaign({}, {}, {"verdict": "stuck"}, crashed))
    assert [row.split() for row in page.locator("#matrix tr").all_inner_texts()] == [
        ["faults", "stale", "starve:wait=50ms"],
        ["none", "2", "gathered", "1", "stuck"],
        ["crash", "1", "disrupted"],
    ]


def test_failures_come_first_and_fit_a_phone(open_report, write_campaign):
    fine = [{"adversary": name} for name in ("eager", "fsync", "none", "random", "ssync")]
    page = open_report(write_campaign(*fine, {"adversary": "starve", "verdict": "stuck"}))
    assert page.locator("h2:visible").first.inner_text() == "Failures"
    assert "5x6 torus" in page.inner_text("#facts")
    assert page.locator("#matrix th").all_inner_texts()[:2] == ["faults", "starve"]
    assert page.is_hidden("#cost")
    page.set_viewport_size({"width": 390, "height": 700})
    boxes = [cell.bounding_box() for cell in page.locator("#matrix td").all()]
    assert max(box["x"] + box["width"] for box in boxes) < 390


def test_plots_show_the_medians_of_runs_that_gathered(open_report, write_campaign):
    runs = [{"moves": 20}, {"moves": 90}, {}, {"robots": 9}, {"moves": 999, "verdict": "timeout"}]
    page = open_report(write_campaign(*runs))
    assert page.locator("#plots svg").count() == 2
    assert page.locator("#plots svg").first.locator("title").all_text_contents() == [
        "stale, 4 robots: 20 moves over 3 runs",
        "stale, 9 robots: 10 moves over 1 run",
    ]


def test_time_and_stale_moves_are_plotted_against_the_delay(open_report, write_campaign):
    page = open_report(write_campaign({"delay": "0"}, {"delay": "5ms", "stale_moves": 30}, {}))
    assert page.locator("#plots svg").count() == 2
    assert page.locator("#plots svg").last.locator("title").all_text_contents() == [
        "stale, 0 ms of delay (0): 10 stale moves over 1 run",
        "stale, 5 ms of delay (5ms): 30 stale moves over 1 run",
    ]


def test_each_line_of_a_plot_has_its_own_colour(open_report, write_campaign):
    runs = [{"adversary": f"own{n}", "torus": f"1x{n + 5}"} for n in range(12)]
    page = open_report(write_campaign(*runs))
    assert len({key.get_attribute("style") for key in page.locator("#series i").all()}) == 12
    assert "torus" not in page.text_content("#plots")


def test_a_failure_has_its_replay_command_and_a_link(open_report, write_campaign, tmp_path):
    folder = write_campaign({"audit": "failed", "cause": "<img src=x>", "folder": "failures/0"})
    page = open_report(folder, out=tmp_path / "elsewhere/campaign.html")
    replay = shlex.split(page.inner_text("#failures code"))
    assert replay == ["torus-swarm", "replay", "failures/0"]
    assert str(tmp_path) not in page.content()
    assert "<img src=x>" in page.inner_text("#failures")
    page.click("#failures a")
    expect(page.locator("#title")).to_have_text("4 robots on a 5×6 torus")
    page.click("#origin a")
    expect(page.locator("#title")).to_have_text("Campaign it's #1")


def test_pages_are_bounded_and_go_to_real_failures_first(open_report, write_campaign, monkeypatch):
    monkeypatch.setattr(causes, "MAX_FAILURE_PAGES", 2)
    verdicts = enumerate(["timeout", "timeout", "stuck"])
    folder = write_campaign(*({"verdict": v, "folder": f"failures/{n}"} for n, v in verdicts))
    page = open_report(folder)
    assert {path.parent.name for path in folder.glob("failures/*/report.html")} == {"0", "2"}
    assert "The first 2 have a page" in page.inner_text("#failure-note")
    assert page.locator("#failures code").count() == 3


def test_a_damaged_or_outlying_run_is_listed_without_a_link(open_report, write_campaign):
    folder = write_campaign(*({"verdict": "stuck", "folder": f} for f in ("failures/0", "../away")))
    (folder / "failures/0/trace.jsonl").write_text("not a trace\n")
    page = open_report(folder)
    assert page.locator("#failures a").count() == 0
    assert "line 1" in page.inner_text("#failures")
    assert "holds no trace" in page.text_content("#failures")
    assert not (folder / "../away/report.html").exists()


@pytest.mark.lab
def test_a_real_campaign_links_to_its_failure(open_report, tmp_path):
    algorithm = tmp_path / "idle.py"
    algorithm.write_text("from torus_swarm import Move\ndef decide(view): return Move.STAY\n")
    result = torus_swarm.stress(
        runs=1, robots=3, faults="none", algorithm=f"{algorithm}:decide", out=tmp_path / "campaign"
    )
    page = open_report(result.folder)
    assert f"seed {result.seed}" in page.inner_text("#facts")
    (example,) = result.shrunk
    first = page.locator("#failures li").first
    assert first.inner_text().startswith(f"Shrunk example: {example.robots} robot")
    command = first.locator("code").inner_text()
    assert page.locator("#failures img").count() == 2
    assert "idle.py: stuck, in 0 moves" in result._repr_html_()
    page.click("#failures a")
    expect(page.locator("#verdict")).to_have_text("stuck")
    assert page.inner_text("#origin code") == command
    algorithm.unlink()
    moved = result.folder.rename("sent")
    assert cli_json(*shlex.split(command)[1:], cwd=moved, status=1)["verdict"] == "stuck"


def test_a_campaign_with_no_results_yet(open_report, write_campaign):
    page = open_report(write_campaign())
    assert page.inner_text("#failure-note") == "None."
    assert page.is_hidden("#cost")


def test_a_campaign_has_no_figure(write_campaign, tmp_path):
    with pytest.raises(InputError, match=r"ends in \.html\."):
        report(write_campaign({}), out=tmp_path / "campaign.gif")


def test_algorithms_stand_side_by_side(open_report, write_campaign):
    old, new = {"algorithm": "old.py"}, {"algorithm": "<b>new"}
    shared, lost = {"run": 0}, {"run": 1, "robots": 5}
    runs = old | shared | {"moves": 30}, old | lost | {"verdict": "stuck"}
    runs += new | shared, new | lost | {"moves": 90}
    page = open_report(write_campaign(*runs))
    rows = [" ".join(row.split()) for row in page.locator("#comparison tr").all_inner_texts()]
    assert rows == [
        "old.py <b>new",
        "verdicts 1 gathered 1 stuck 2 gathered",
        "moves 30 (at most 30) 10 (at most 10)",
        "rounds 10 (at most 10) 10 (at most 10)",
    ]
    assert "over the 1 run in which all" in page.inner_text("#compared-note")
    assert "1 run of old.py" in page.inner_text("#failures")
    assert "4-5 robots on a 5x6 torus" in page.inner_text("#coverage")


def test_delays_with_one_mean_are_each_named(open_report, write_campaign):
    runs = {"delay": "5ms"}, {"delay": "exp:5ms", "seconds": 2}, {"delay": "exp:5ms", "seconds": 4}
    page = open_report(write_campaign(*runs))
    assert [row.split() for row in page.locator("#delays tr").all_inner_texts()[1:]] == [
        ["5ms", "1", "gathered", "0.5", "10"],
        ["exp:5ms", "2", "gathered", "3", "10"],
    ]
