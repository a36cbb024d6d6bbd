import json
import re
import subprocess
import sys
from pathlib import Path

MANUAL = (Path(__file__).parents[3] / "docs" / "chains.md").read_text()
DOUBTFUL = "root,expiry,strike,type,bid,ask\nLMN,04/03/2025,40,C,0,2.1\nLMN,04/03/2025,[red],C,1,2\n"


def chain(folder, text, *flags):
    (folder / "lmn.csv").write_text(text)
    command = [sys.executable, "-m", "outcry", "chain", "lmn.csv", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_manuals_example(tmp_path):
    text = re.search(r"```csv\n(.*?)```", MANUAL, re.S)[1]
    assert chain(tmp_path, text).stdout == re.search(r"\$ outcry chain lmn.csv\n(.*?)```", MANUAL, re.S)[1]


def test_json_has_null_for_what_is_lacking_and_notes_stay_out_of_it(tmp_path):
    done = chain(tmp_path, DOUBTFUL, "--json", "--date-order", "day_first")
    series = [{"series": "LMN250304C00040000", "bid": None, "ask": "2.10"}]
    assert json.loads(done.stdout) == {
        "date": None,
        "classes": [{"symbol": "LMN", "close": None, "series": series}],
    }
    assert done.stderr == "Skipped 1 row: unreadable strike (line 3: '[red]').\n"


def test_a_doubt_is_one_line_that_names_the_flag(tmp_path):
    done = chain(tmp_path, DOUBTFUL, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == (
        "outcry: lmn.csv: line 2: '04/03/2025' could be 2025-04-03 (month first) or 2025-03-04 (day first): "
        "add --date-order month_first or --date-order day_first\n"
    )


def test_a_bad_flag_says_what_it_takes(tmp_path):
    done = chain(tmp_path, DOUBTFUL, "--quote-date", "today")
    assert done.returncode == 2
    assert done.stderr.startswith("outcry: --quote-date takes YYYY-MM-DD, not 'today'")
