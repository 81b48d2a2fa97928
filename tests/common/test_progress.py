"""Who sees the progress bar: a terminal, a live notebook and a build, but not nbval or a pipe."""

import io
from types import SimpleNamespace

import pytest

from motorlib.common import progress


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr("tqdm.std.time", lambda: now.seconds)
    monkeypatch.delenv("MOTORLIB_BUILD", raising=False)
    return now


@pytest.fixture
def displayed(monkeypatch):
    """The text and metadata of each output, new or updated."""
    outputs = []

    def display(content, metadata=None, **options):
        outputs.append((content.get("text/plain", ""), metadata))
        return SimpleNamespace(update=display)

    monkeypatch.setattr("IPython.display.display", display)
    return outputs


def in_a_kernel(monkeypatch, live):
    kernel = SimpleNamespace(get_parent=lambda: {"content": {"allow_stdin": live}})
    monkeypatch.setattr(progress, "_kernel", lambda: kernel)


def work(clock, seconds_each=60):
    with progress.progress(2, "maximum") as bar:
        with progress.progress(9, "run") as inner:
            clock.seconds += seconds_each
            inner.update(5)
        clock.seconds += seconds_each
        bar.update(1)


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_sees_the_outer_bar_and_a_pipe_nothing(clock, monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    work(clock)
    text = stream.getvalue()
    assert ("0/2 [01:00" in text and "1/2" in text and "run" not in text) if terminal else not text


def test_a_live_notebook_ends_with_an_empty_output(clock, displayed, monkeypatch):
    in_a_kernel(monkeypatch, live=True)
    work(clock)
    assert "1/2" in displayed[1][0] and displayed[-1][0] == ""


def test_nbval_sees_nothing_and_a_build_gets_notices_of_long_work(clock, displayed, monkeypatch):
    in_a_kernel(monkeypatch, live=False)
    work(clock)
    monkeypatch.setenv("MOTORLIB_BUILD", "1")
    work(clock, seconds_each=2)
    assert not displayed
    work(clock)
    assert [metadata for _, metadata in displayed] == [{"motorlib": "notice"}] * 2
    assert "1/2" in displayed[1][0]
