import json
from pathlib import Path

import pytest

from popkit.cli import main
from popkit.papers.claim import Claim
from popkit.papers.ledger import Ledger, ledger, paper_modules

HERE = Path(__file__).parent


@pytest.mark.parametrize("paper", paper_modules())
def test_no_status_has_changed(paper):
    found = [f"{each['status']} | {each['claim']}" for each in ledger(paper).records()]
    assert found == (HERE / "statuses" / f"{paper}.txt").read_text(encoding="utf-8").splitlines()


def test_the_json_keeps_the_keys_of_the_first_release(capsys):
    assert main(["replicate", "--json"]) == 0
    old = json.loads((HERE.parent / "release/0.1/saved/ledger.json").read_text(encoding="utf-8"))
    new = json.loads(capsys.readouterr().out)
    assert {tuple(each) for each in new} == {tuple(each) for each in old}
    assert {each["paper"] for each in new} == {each["paper"] for each in old}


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


def test_only_a_reading_that_matches_explains_a_claim():
    printed, near, far = (Claim.number("Day", "", 47, value, 1) for value in (45, 46.6, 74))
    explained = printed.explained_by("on another clock", near)
    assert (explained.status, explained.computed) == ("explained", 45)
    assert explained.note == "It matches on another clock: 46.6."
    assert printed.explained_by("on a third", far).status == "differs"
    assert near.explained_by("on a third", far) == near
    with pytest.raises(ValueError, match="the same claim"):
        printed.explained_by("more loosely", Claim.number("Day", "", 47, 45, 2))


def test_the_tolerance_is_shown_as_ours_and_a_long_ledger_is_folded_whole():
    claims = [("A paper", Claim.number(f"Day {i}", "p. 1", 47, 46.6, 1)) for i in range(50)]
    shown = Ledger(claims, {"A paper": "Its code is public."})
    assert shown.brief().rows[0][1:3] == ("47", "46.6 (our tolerance: 1)")
    page = shown._repr_html_()
    assert page.startswith("<details>") and "Day 25" in page
    assert all("Its code is public." in text for text in (page, repr(shown), shown.as_markdown()))
