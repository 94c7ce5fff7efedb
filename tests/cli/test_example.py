import ordim
from ordim.cli.example import ANSWERS, ITEMS
from ordim.cli.main import main


def test_the_example_reads_with_no_doubt_and_overwrites_no_other_file(tmp_path, capsys):
    path = tmp_path / "example.csv"
    assert main(["example", str(path)]) == main(["example", str(path)]) == 0
    responses = ordim.read_responses(path)
    assert (responses.shape, responses.items) == ((600, 18), tuple(ITEMS))
    assert not responses.warnings and set(responses.categories) == {ANSWERS}
    assert responses.texts[0] == ITEMS["plan1"][1] and responses.ids[0] == "simulated-001"
    path.write_text("mine")
    assert main(["example", str(path)]) == 2
    assert "exists already" in capsys.readouterr().err and path.read_text() == "mine"
