import logging
import shutil
import socket
import ssl
import subprocess

import pytest

from uav_inspection_planner.console.address import ListenAddress
from uav_inspection_planner.console.guard import MOST_BYTES, Rate, RateLimiter
from uav_inspection_planner.console.orders import ORDERS
from uav_inspection_planner.console.tokens import Role, load_tokens
from uav_inspection_planner.model.errors import InputError

from .served import OPERATOR, WATCHER, Served

READS = "/", "/api/status", "/api/routes", "/api/schedule"
COMMANDS = *ORDERS, "acknowledge"


@pytest.mark.parametrize("token", [None, "wrong", OPERATOR[:-1], "é"])
def test_every_route_needs_a_token(served, token):
    for path in (*READS, "/elsewhere", f"/api/status?token={OPERATOR}"):
        reply = served.get(path, token)
        assert reply.status == 401 and "T2" not in reply.text
    assert {served.post(order, token=token).status for order in COMMANDS} == {401}
    assert not served.sent


def test_a_watcher_sees_everything_and_commands_nothing(served):
    assert {served.get(path, WATCHER).status for path in READS} == {200}
    assert {served.post(order, token=WATCHER).status for order in COMMANDS} == {403}
    assert served.get("/api/recall").status == 405 and not served.sent


def test_a_request_from_another_site_is_refused_even_with_the_token(served):
    own = f"http://127.0.0.1:{served.port}"
    for origin in ("http://example.org", "null", "http://127.0.0.1:1", f"{own}.example.org"):
        assert served.post("start", Origin=origin).status == served.get(Origin=origin).status == 403
    for other in ("cross-site", "same-site"):
        assert served.post("start", Sec_Fetch_Site=other, Sec_Fetch_Dest="document").status == 403
    assert not served.sent
    assert served.post("start", Origin=own, Sec_Fetch_Site="same-origin").status == 200
    linked = served.get("/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")
    assert linked.status == 200 and "ancestors 'none'" in linked.headers["Content-Security-Policy"]


def test_a_foreign_host_name_is_refused(served):
    for host in (
        "example.org",
        "localhost.example.org",
        "example.org@localhost",
        "localhost/x",
        "[",
    ):
        assert served.get(Host=host).status in (400, 403)
        assert served.post("start", Host=host).status in (400, 403)
    assert not served.sent and served.get(Host="LOCALHOST:9000").status == 200


def test_a_large_request_is_refused_whether_or_not_it_states_its_size(served):
    large = b" " * (MOST_BYTES + 1)
    assert served.post("start", large).status == served.get(body=large).status == 413
    assert served.post("start", iter([large])).status == 413
    assert not served.sent


def test_too_many_requests_are_refused_but_never_use_up_a_recall(served):
    for repeated in (served.get, lambda: served.get(token="wrong"), lambda: served.post("start")):
        assert any(repeated().status == 429 for _ in range(3000))
    assert served.post("recall").status == 200


def test_an_allowance_comes_back_with_time():
    now, rate = [0.0], Rate(2, 1.0)
    limiter = RateLimiter(lambda: now[0])
    assert [limiter.allows("a", rate) for _ in range(4)] == [True, True, False, False]
    now[0] = 1.0
    assert [limiter.allows("a", rate) for _ in range(2)] == [True, False]


def test_no_token_reaches_a_log_or_a_record_even_from_a_broken_request(site, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    with Served(site, tmp_path) as served:
        served.post("recall"), served.get(f"/?token={OPERATOR}")
        with socket.create_connection(("127.0.0.1", served.port)) as raw:
            raw.sendall(f"GET / HTTP/1.1\r\nAuthorization Bearer {OPERATOR}\r\n\r\n".encode())
            assert b" 400 " in raw.recv(1000)
    kept = "".join(path.read_text() for path in tmp_path.iterdir())
    assert "recall" in kept and OPERATOR not in kept + caplog.text


def test_only_loopback_is_served_without_tls(tmp_path):
    assert ListenAddress(8080).url == "http://127.0.0.1:8080/"
    for host in ("0.0.0.0", "::", "192.0.2.1"):
        with pytest.raises(InputError, match="needs TLS"):
            ListenAddress(8080, host, ("ops",))
    with pytest.raises(InputError, match="needs --name"):
        ListenAddress(8080, "0.0.0.0", certificate=tmp_path)
    (tmp_path / "bad.pem").write_text("no certificate")
    with pytest.raises(InputError, match="bad.pem: expected a PEM"):
        ListenAddress(8080, certificate=tmp_path / "bad.pem").tls()


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not on PATH")
def test_with_a_certificate_only_tls_is_spoken(site, tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=ops"
    make += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-out", cert, "-keyout", key], check=True, capture_output=True)
    trust = ssl.create_default_context(cafile=cert)
    with Served(site, tmp_path, certificate=cert, key=key, names=("ops",)) as served:
        assert served.post("pause", tls=trust, Host="ops", Origin="https://ops").status == 200
        assert served.post("pause", tls=trust, Host="ops", Origin="http://ops").status == 403
        with pytest.raises(ConnectionError):
            served.get()


def test_missing_tokens_are_made_private_and_then_kept(tmp_path):
    file = tmp_path / "new" / "token"
    tokens = load_tokens(file, None, pytest.fail)
    assert file.read_text().strip() == tokens.operator and tokens.operator not in repr(tokens)
    assert [path.stat().st_mode & 0o777 for path in file.parent.iterdir()] == [0o600, 0o600]
    assert load_tokens(file, None, pytest.fail) == tokens
    assert tokens.role_of((tmp_path / "new/token.watcher").read_text().strip()) is Role.WATCHER
    with pytest.raises(InputError, match="could command"):
        load_tokens(file, file, pytest.fail)


@pytest.mark.parametrize("content", ["", "\n", "secret\nsecret"])
def test_a_token_file_that_holds_anything_else_is_refused_without_being_quoted(tmp_path, content):
    (tmp_path / "token").write_text(content)
    with pytest.raises(InputError, match="token: ") as refusal:
        load_tokens(tmp_path / "token", None, print)
    assert "secret" not in str(refusal.value)
