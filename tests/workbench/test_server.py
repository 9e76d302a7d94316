"""What a running workbench refuses, and what it keeps when things stop."""

import json
import os
import shlex
import signal
import socket
import sys
import time
from pathlib import Path

import pytest

import fem_slope

RECORD = "time (s) acceleration (g)\n" + "".join(f"{n / 100} {0.01 * (n % 7)}\n" for n in range(99))
CASE = """\
[materials.clay]
unit_weight = 19
cohesion = { mean = 12, cov = 0.3 }
friction_angle = 25
youngs_modulus = 50_000
poissons_ratio = 0.3

[[regions]]
material = "clay"
polygon = [[0, 0], [40, 0], [40, 13], [26, 13], [12, 5], [0, 5]]

[surface]
circle = { x = 15, y = 18, radius = 15 }

[motion]
horizontal = "../named.txt"
"""


def lay_out(top):
    (top / "case").mkdir()
    for name in ("named.txt", "other.txt"):
        (top / name).write_text(RECORD)
    (top / "case/cut.toml").write_text(CASE)
    return top / "case/cut.toml"


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    return tmp_path_factory.mktemp("workbench")


@pytest.fixture(scope="module")
def server(workbench, top):
    with workbench(lay_out(top)) as started:
        yield started


def ended(server, name):
    while (run := next(each for each in server.call("status")["runs"] if each["name"] == name))[
        "status"
    ] == "running":
        time.sleep(0.1)
    return run


def test_a_request_needs_the_token_and_our_own_host_and_origin(server):
    token, port = server.token, server.host.partition(":")[2]
    assert server.request(f"/?token={token}")[0] == 200
    assert server.request(f"/{token}/api/state", "{}", Origin=f"http://{server.host}")[0] == 200
    for path, body in (
        ("/", None),
        ("/static/main.js", None),
        ("/api/state", "{}"),
        ("/upload/records", "x"),
    ):
        refused = [
            server.request(address, body)
            for address in (path, f"{path}?token={token[:-1]}", f"/{token}x{path}")
        ]
        for header in (
            {"Host": f"other.invalid:{port}"},
            {"Host": "127.0.0.1"},
            {"Origin": "http://other.invalid"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
        ):
            refused.append(server.request(f"{path}?token={token}", body, **header))
        assert {status for status, _, _ in refused} == {403}
        assert not any(
            token.encode() in content or "Set-Cookie" in headers for _, content, headers in refused
        )


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's table of sockets")
def test_it_listens_on_loopback_alone(server):
    port = f"{int(server.host.partition(':')[2]):04X}"
    rows = [
        line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()
    ]
    assert [row[1] for row in rows if row[1].endswith(f":{port}") and row[3] == "0A"] == [f"0100007F:{port}"]


def test_it_serves_no_file_but_its_own(server, top):
    (run := top / "case/results/cut-90-lem").mkdir(parents=True)
    (run / "report.html").symlink_to(top / "other.txt")
    for path in (
        "static/../routes.py",
        "static/..%2Froutes.py",
        "runs/../cut.toml",
        "runs/..%2F../other.txt",
        "runs/cut-90-lem/report.html",
    ):
        status, content, _ = server.request(f"/{server.token}/{path}")
        assert status in (400, 404)
        assert b"acceleration" not in content


def test_it_reads_only_under_the_folder_and_what_the_case_named(server, top):
    assert server.call("motion")["components"][0]["pga"] == pytest.approx(0.06)
    (top / "case/link.txt").symlink_to(top / "other.txt")
    for name in ("../other.txt", str(top / "other.txt"), "link.txt", "../absent.txt"):
        (problem,) = server.set("motion", "horizontal", value=name)["problems"]
        assert problem["path"] == ["motion", "horizontal"]
        for said in (problem["message"], server.call("motion")["fault"], server.run("block")["error"]):
            assert "outside the case's folder" in said
        server.call("undo")
    assert "leads out" in server.call("layers", file="../other.txt")["error"]


def test_a_job_reads_no_further(server):
    server.set("study", value={"analysis": "block", "vary": {"motion.horizontal": ["../other.txt"]}})
    assert "outside the case's folder" in ended(server, server.run("study")["started"])["message"]
    server.call("undo")


def test_an_upload_stays_in_the_folder_and_replaces_nothing(server, top):
    def upload(name, content=RECORD, kind="records"):
        status, answer, _ = server.request(f"/{server.token}/upload/{kind}?name={name}", content)
        return json.loads(answer).get("file", status)

    assert [upload("a.txt"), upload("a.txt"), upload("a.txt", RECORD + "\n")] == [
        *["records/a.txt"] * 2,
        "records/a-2.txt",
    ]
    assert {upload(name) for name in ("../x", "..%5Cx", "..", "", "a%00", "x" * 300, top / "x")} == {400}
    assert upload("no-record.toml", CASE) == 400
    assert not (top / "case/records/no-record.toml").exists()
    (top / "case/drawings").symlink_to(top)
    assert upload("x", kind="drawings") == 400
    assert sorted(each.name for each in top.iterdir()) == ["case", "named.txt", "other.txt"]


def test_an_upload_has_a_limit_whether_or_not_it_states_its_size(server, top):
    address = f"/{server.token}/upload/records?name=large.txt"
    assert server.request(address, "", **{"Content-Length": "50000001"})[0] == 413
    assert server.request(address, iter([b"0" * 10**6] * 50 + [b"0"]))[0] == 413
    assert not (top / "case/records/large.txt").exists()


def test_a_malformed_request_changes_nothing(server):
    before = server.call("state")
    for body in (
        "{",
        "[]",
        '{"revision": "x"}',
        json.dumps({"revision": before["revision"], "change": {"action": "move"}}),
    ):
        assert server.request(f"/{server.token}/api/edit", body)[0] == 400
    assert (
        "changed meanwhile"
        in server.call(
            "edit", revision=-1, change={"action": "text", "text": "a = 1", "replaces": before["text"]}
        )["error"]
    )
    assert server.request(f"/{server.token}/api/_after", "{}")[0] == 404
    assert "unknown" in server.run("lem", out="elsewhere")["error"]
    assert "unknown" in server.run("new")["error"]
    assert server.call("state")["text"] == before["text"]


def children(process):
    return [
        int(each)
        for task in Path(f"/proc/{process.pid}/task").iterdir()
        for each in (task / "children").read_text().split()
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the job in Linux's table of processes")
def test_a_cancelled_or_killed_job_loses_no_edit_and_no_result(workbench, tmp_path, cli, monkeypatch):
    with workbench(case := lay_out(tmp_path)) as server:
        first = ended(server, server.run("lem", method="bishop")["started"])
        folder = case.parent / "results" / first["name"]
        kept = {path: path.read_bytes() for path in folder.rglob("*.*")}
        policy = server.request(f"/{server.token}/runs/{first['name']}/report.html")[2][
            "Content-Security-Policy"
        ]
        assert policy.startswith("sandbox allow-scripts allow-modals; default-src 'none'")

        server.set("motion", "horizontal", value="el-centro-180")
        cancelled = server.run("run")["started"]
        server.set("materials", "clay", "friction_angle", value=31)
        server.call("cancel", name=cancelled)
        assert (ended(server, cancelled)["status"], children(server.process)) == ("cancelled", [])
        killed = server.run("run")["started"]
        server.set("title", value="Not yet saved")
        os.kill(*children(server.process), signal.SIGKILL)
        assert "signal 9" in ended(server, killed)["message"]
        assert server.call("state")["tables"]["title"] == "Not yet saved"
        assert {path: path.read_bytes() for path in folder.rglob("*.*")} == kept
    assert fem_slope.load_case(case).materials["clay"].friction_angle == 31
    assert fem_slope.load_case(case.with_name("cut.unsaved-1.toml")).title == "Not yet saved"
    # The first run's command repeats it, though the case has changed since.
    monkeypatch.chdir(case.parent)
    assert cli(*shlex.split(first["command"])[1:], "--json").json == json.loads(kept[folder / "summary.json"])


def test_a_port_that_is_taken_is_an_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        finished = cli("open", "cut.toml", "--no-browser", "--port", taken.getsockname()[1])
    assert finished.status == 2
    assert "cannot listen on port" in finished.err
