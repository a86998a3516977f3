import json
from pathlib import Path

from popkit.cli import main
from popkit.papers.claim import Claim
from popkit.papers.ledger import ledger

HERE = Path(__file__).parent


def test_no_status_has_changed(capsys):
    assert main(["replicate", "--json"]) == 0
    records = json.loads(capsys.readouterr().out)
    assert all({"paper", "claim", "published", "computed", "status"} <= set(r) for r in records)
    found = [f"{each['status']} | {each['paper']} | {each['claim']}" for each in records]
    assert found == (HERE / "statuses.txt").read_text(encoding="utf-8").splitlines()


def test_the_command_and_the_docs_give_the_same_totals(capsys):
    assert main(["replicate"]) == 0
    totals = capsys.readouterr().out.splitlines()[-1]
    for page in ("README.md", "docs/replication.md"):
        assert totals in " ".join((HERE.parents[1] / page).read_text(encoding="utf-8").split())


def test_a_status_follows_from_the_values():
    near, far = (Claim.number("", "", [1, 2], [1, value], 0.1) for value in (2.1, 2.11))
    assert (near.status, far.status) == ("reproduced", "differs")
    assert (near.used_in_fit().status, far.used_in_fit().status) == ("calibrated", "differs")
    assert Claim.number("", "", 1, float("nan"), 0.1).status == "differs"
    assert set(ledger("recovery").to_frame()["paper"]) == {"Ackleh et al. 2019"}
