import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from jupyter_client.manager import start_new_kernel
from support.loopback import Mirror
from support.outside import shared

import kinwidgets as kw
from kinwidgets.data import downloads, store
from kinwidgets.data.sources import SOURCES, TABLES
from kinwidgets.widgets.offers import Offer


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with Mirror(shared("data")) as server:
        monkeypatch.setenv("KINWIDGETS_MIRROR", server.url)
        monkeypatch.setenv("KINWIDGETS_CACHE", str(tmp_path / "cache"))
        yield server


def load_afresh():
    store.opened.cache_clear()
    return kw.indicators(kw.load("UK", 1974, source="uk")).tfr[0].item()


def test_pins_are_those_of_the_shared_list(monkeypatch):
    listed = pd.read_csv(shared("data/SOURCES.tsv"), sep="\t").set_index("file")
    monkeypatch.delenv("KINWIDGETS_MIRROR")
    for file in (file for source in SOURCES | TABLES for file in downloads.published(source)):
        assert tuple(listed.loc[file.name].iloc[:4]) == file[1:]
        assert file.url.startswith(f"https://raw.githubusercontent.com/{file.repository}/")


def test_a_source_is_downloaded_once_with_progress(mirror, capsys):
    assert not kw.is_downloaded("uk")
    assert load_afresh() == pytest.approx(1.92, abs=0.01)
    assert "uk/qx_1974_on.txt" in capsys.readouterr().err
    shutil.rmtree(downloads.cache_folder() / "uk")
    assert kw.is_downloaded("uk")
    assert load_afresh() == pytest.approx(1.92, abs=0.01)
    assert len(mirror.requests) == 2


@pytest.mark.parametrize(("fault", "cause"), [("cut", "Error"), ("wrong", "wrong checksum")])
def test_a_failed_download_says_how_to_go_on_and_leaves_nothing(mirror, fault, cause):
    mirror.fault = fault
    with pytest.raises(kw.DownloadError, match=f"{cause}.*KINWIDGETS_DATA"):
        load_afresh()
    assert not list((downloads.cache_folder() / "uk").iterdir())
    mirror.fault = None
    assert load_afresh() == pytest.approx(1.92, abs=0.01)


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(downloads, "time", SimpleNamespace(sleep=waited.append))
    return waited


def test_a_busy_or_failing_server_is_asked_again(mirror, waits):
    mirror.statuses = [429, 500, 503]
    assert load_afresh() == pytest.approx(1.92, abs=0.01)
    assert (waits, len(mirror.requests)) == ([1, 2, 4], 5)


@pytest.mark.parametrize(("asked", "waited"), [("7", 7), ("86400", 30), ("Sunday", 1)])
def test_the_servers_own_wait_is_kept_within_reason(mirror, waits, asked, waited):
    mirror.statuses, mirror.headers = [429], {"Retry-After": asked}
    load_afresh()
    assert waits == [waited]


@pytest.mark.parametrize(
    ("status", "tries", "words"),
    [(503, 4, "Service Unavailable.*4 tries"), (404, 1, "Not Found"), (403, 1, "Forbidden")],
)
def test_a_refusal_gives_its_status(mirror, waits, status, tries, words):
    mirror.statuses = [status] * 9
    with pytest.raises(kw.DownloadError, match=f"answered {status} {words}") as caught:
        load_afresh()
    assert "connection" not in str(caught.value)
    assert len(mirror.requests) == tries == len(waits) + 1


def test_a_bad_cache_folder_is_told_from_a_bad_connection(mirror, tmp_path, monkeypatch):
    (tmp_path / "a-file").touch()
    monkeypatch.setenv("KINWIDGETS_CACHE", str(tmp_path / "a-file/cache"))
    with pytest.raises(kw.DownloadError, match=r"cache folder .*a-file.*KINWIDGETS_CACHE") as bad:
        load_afresh()
    assert "connection" not in str(bad.value)
    assert not mirror.requests
    monkeypatch.setenv("KINWIDGETS_CACHE", str(tmp_path / "cache"))
    mirror.fault = "hang up"
    with pytest.raises(kw.DownloadError, match="the connection failed") as bad:
        load_afresh()
    assert "KINWIDGETS_CACHE" not in str(bad.value)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:1000], lambda b: b"", lambda b: b[:50_000] + b"x" * 9 + b[50_009:]]
)
def test_a_damaged_cache_is_made_again(mirror, damage):
    expected = load_afresh()
    whole = store.cache_file("uk").read_bytes()
    for path in (store.cache_file("uk"), downloads.cache_folder() / "uk/qx_1974_on.txt"):
        path.write_bytes(damage(path.read_bytes()))
    assert load_afresh() == expected
    assert len(store.cache_file("uk").read_bytes()) == len(whole)
    assert len(mirror.requests) == 3


def test_two_kernels_share_one_download(mirror):
    code = "import kinwidgets as kw; print(kw.load('UK', 1974, 'uk').fertility.sum().item())"
    kernels = [subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) for _ in "ab"]
    first, second = (float(kernel.communicate()[0]) for kernel in kernels)
    assert first == second > 3
    assert len(mirror.requests) == 2


def test_a_provided_folder_is_used_first_and_checked(mirror, tmp_path, monkeypatch):
    (tmp_path / "given/uk").mkdir(parents=True)
    for path in shared("data/uk").iterdir():
        shutil.copyfile(path, tmp_path / "given/uk" / path.name)
    monkeypatch.setenv("KINWIDGETS_DATA", str(tmp_path / "given"))
    load_afresh()
    store.cache_file("uk").unlink()
    (tmp_path / "given/uk/fx_1974_on.txt").write_text("mine")
    with pytest.raises(kw.DownloadError, match="checksum differs"):
        load_afresh()
    assert (tmp_path / "given/uk/fx_1974_on.txt").read_text() == "mine"
    assert not mirror.requests


def test_a_notebook_gets_no_red_output(mirror):
    manager, client = start_new_kernel()
    streams = {"stdout": "", "stderr": ""}

    def keep(message):
        if message["msg_type"] == "stream":
            streams[message["content"]["name"]] += message["content"]["text"]

    try:
        code = "from kinwidgets.data import store; store.obtain_all('uk', True)"
        client.execute_interactive(code, output_hook=keep, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "uk/qx_1974_on.txt" in streams["stdout"] and not streams["stderr"]


def test_a_button_tells_its_progress_in_its_own_widget(mirror, capsys):
    said = []
    store.opened.cache_clear()
    Offer(lambda sentence, _: said.append(sentence)).fetch("uk")
    assert "Downloading uk/qx_1974_on.txt: 100%." in said and len(said) < 25
    assert capsys.readouterr() == ("", "")
