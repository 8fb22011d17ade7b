import pytest

from vivax_mda.basics import fingerprint


@pytest.fixture
def digests(tmp_path, monkeypatch):
    def of(source):
        (root := tmp_path / str(len([*tmp_path.iterdir()]))).joinpath("a/b").mkdir(parents=True)
        (root / "a/b/c.py").write_text(source)
        monkeypatch.setattr(fingerprint, "PACKAGE", root)
        return [
            each.__wrapped__("a") for each in (fingerprint.source_digest, fingerprint.logic_digest)
        ]

    return of


def test_only_logic_changes_what_a_result_is_stored_under(digests):
    source, logic = digests('x = key(1, "Some help.")')
    assert digests('x = key(1, "Other help.")  # why') != [source, logic]
    assert digests('x = key(1, "Other help.")  # why')[1] == logic
    assert digests('x = key(2, "Some help.")')[1] != logic


def test_a_missing_path_is_an_error():
    with pytest.raises(FileNotFoundError):
        fingerprint.source_digest("no_such_folder")
