import pytest


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Run a command line in one process, with no YAHPO folder, and give what it printed."""
    from benchmarks.cli import main
    from benchmarks.suites import yahpo

    monkeypatch.setenv(yahpo.FOLDER_VARIABLE, str(tmp_path / "absent"))

    def command(line, results=tmp_path):
        assert main(["--jobs", "1", "--results", str(results), *line.split()]) == 0
        return capsys.readouterr()

    return command
