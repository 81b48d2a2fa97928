"""Notebook 11 holds live widgets, of which a build must save nothing. `make released` runs this."""

from motorlib.command.cli import main


def test_it_rebuilds_to_the_same_bytes_with_a_still_picture(tmp_path):
    saved = []
    for folder in ("one", "two"):
        assert main(["build", "11", "--html", "--out", str(tmp_path / folder)]) == 0
        files = sorted((tmp_path / folder).glob("*/11_*"))
        saved.append([path.read_text(encoding="utf-8") for path in files])
    assert saved[0] == saved[1] and len(saved[0]) == 2
    assert all("image/png" in text and "model_id" not in text for text in saved[0])
