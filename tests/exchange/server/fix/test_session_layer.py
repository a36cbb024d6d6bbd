"""The session rules, on a virtual clock."""

import random

import pytest

from outcry.protocol.errors import Refusal
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.session.identity import read_logon
from outcry.server.fix.session.layer import SessionLayer
from outcry.server.fix.wire.framing import frame
from outcry.server.fix.wire.message import FIX42, FIX44
from outcry.server.fix.wire.parser import parse
from outcry.server.fix.wire.writing import timestamp

START = 1_900_000_000  # seconds since 1970


def at(seconds):
    return timestamp(round((START + seconds) * 1e6))


ORDER = f"11=a|21=1|55=XYZ|54=1|60={at(0)}|40=1|"
AGAIN = f"43=Y|122={at(0)}|"
LOGON = "98=0|108=10|"


class Session:
    """The layer, and a driver that writes down what it is told to do."""

    def __init__(self, version):
        self.version, self.time, self.numbers = version, 0.0, Numbers()
        self.done, self.texts, self.notes, self.taken = [], [], [], []

    def message(self, type, number, body="", sender="49=B1|", target="56=OUTCRY|", skew=0, version=None):
        text = f"35={type}|34={number}|{sender}52={at(self.time + skew)}|{target}{body}"
        return parse(frame(version or self.version, text.replace("|", "\x01")))

    def log_on(self, number=1, body=LOGON):
        logon = read_logon(self.message("A", number, body), "OUTCRY", START + self.time)
        self.layer = SessionLayer(
            logon.identity, self.numbers, self, lambda: self.time, lambda: START + self.time
        )
        self.layer.answer_logon(logon)
        self.layer.count_logon(logon)
        self.heard_at = self.due = self.time
        return self.answers()

    def hear(self, *message, size=100, **header):
        self.heard_at = self.time
        self.taken += [
            int(each.values[34]) for each in self.layer.receive(self.message(*message, **header), size)
        ]
        return self.answers()

    def wait_until(self, time):
        """What is done on the way, and when."""
        done = []
        while self.due <= time and not self.layer.has_ended:
            self.time = self.due
            self.due += max(self.layer.check_silence(self.sent_at, self.heard_at), 1e-6)
            done += [(round(self.time, 3), each) for each in self.answers()]
        self.time = time
        return done

    def answers(self):
        done, self.done = self.done, []
        return done

    def send(self, type, body):
        fields = body.split("\x01")[:-1]
        self.texts += [field[3:] for field in fields if field.startswith("58=")]
        self.done.append(" ".join([type, *(field for field in fields if not field.startswith("58="))]))
        self.numbers.next_out += 1
        self.sent_at = self.time

    def resend(self, wanted):
        self.done.append(wanted)

    def reset_numbers(self):
        self.numbers.next_in = self.numbers.first_unread = self.numbers.next_out = 1

    def end(self, reason, waits_for_logout):
        self.done.append("close")

    def note(self, what, text):
        self.notes.append((what, text))


@pytest.fixture(params=[FIX42, FIX44])
def new(request):
    return Session(request.param)


@pytest.fixture
def session(new):
    assert new.log_on() == ["A 98=0 108=10"]
    return new


# Logon


@pytest.mark.parametrize(
    ("type", "body", "header", "cause"),
    [
        ("0", "", {}, "must be a Logon"),
        ("A", LOGON, {"version": "FIX.4.3"}, "BeginString"),
        ("A", LOGON, {"target": "56=OTHER|"}, "TargetCompID"),
        ("A", LOGON, {"sender": ""}, "SenderCompID"),
        ("A", LOGON, {"skew": -121}, "SendingTime"),
        ("A", LOGON, {"skew": 121}, "SendingTime"),
        ("A", "98=1|108=10|", {}, "EncryptMethod"),
        ("A", "98=0|108=0|", {}, "HeartBtInt"),
        ("A", "98=0|", {}, "HeartBtInt"),
    ],
)
def test_a_bad_logon_is_refused_with_its_cause(new, type, body, header, cause):
    with pytest.raises(Refusal, match=cause):
        read_logon(new.message(type, 1, body, **header), "OUTCRY", START)


def test_a_logon_that_is_too_high_is_answered_before_the_gap_is_asked_for(new):
    assert new.log_on(3) == ["A 98=0 108=10", "2 7=1 16=0"]
    assert new.hear("4", 1, AGAIN + "36=3|123=Y|") == []
    assert new.hear("1", 4, "112=x|") == ["0 112=x"]


def test_a_logon_that_is_too_low_gets_a_logout_unless_it_resets(session):
    assert session.log_on(1) == ["5", "close"]
    assert session.log_on(1, LOGON + "141=Y|") == ["A 98=0 108=10 141=Y"]
    assert (session.numbers.next_in, session.numbers.next_out) == (2, 2)


def test_a_reset_in_mid_session_forgets_what_was_held(session):
    assert session.hear("D", 3, ORDER) == ["2 7=2 16=0"]
    assert session.hear("A", 1, LOGON + "141=Y|") == ["A 98=0 108=10 141=Y"]
    assert session.hear("0", 2) == []
    assert (session.numbers.next_in, session.numbers.next_out, session.taken) == (3, 2, [])


def test_a_reset_in_mid_session_may_shorten_the_interval(session):
    session.wait_until(0.5)
    session.hear("A", 1, "98=0|108=2|141=Y|")
    assert session.wait_until(2.6) == [(2.5, "0")]


@pytest.mark.parametrize("body", [LOGON, "98=0|108=0|141=Y|", f"98=0|108={10**17}|141=Y|"])
def test_any_other_second_logon_ends_the_session_and_resets_nothing(session, body):
    assert session.hear("A", 2, body) == ["5", "close"]
    assert (session.numbers.next_in, session.numbers.next_out) == (3, 3)


# Numbers


def test_what_is_too_high_is_held_and_the_gap_is_asked_for_once(session):
    assert session.hear("D", 4, ORDER) == ["2 7=2 16=0"]
    assert session.hear("1", 5, "112=x|") == session.hear("D", 2, AGAIN + ORDER) == []
    assert session.taken == [2]
    assert session.hear("D", 3, AGAIN + ORDER) == ["0 112=x"]
    assert session.hear("D", 4, AGAIN + ORDER) == []
    assert session.taken == [2, 3, 4]
    assert session.hear("0", 7) == ["2 7=6 16=0"]


def test_only_so_much_is_held_and_the_rest_is_taken_when_it_comes_again(session):
    for number in range(3, 13):
        session.hear("D", number, ORDER, size=1 << 20)
    session.hear("D", 2, AGAIN + ORDER)
    assert session.taken == [2, 3, 4, 5]  # 4 MiB has room for three, with their overhead
    for number in range(3, 13):
        assert session.hear("D", number, AGAIN + ORDER) == []
    assert session.taken == list(range(2, 13))


def test_a_gap_is_asked_for_even_if_nothing_can_be_held(session):
    assert session.hear("D", 3, ORDER + "386=1|336=a|", size=1 << 20) == ["2 7=2 16=0"]
    assert session.hear("0", 2) == session.hear("D", 3, AGAIN + ORDER) == []
    assert session.taken == [3]


@pytest.mark.parametrize("seed", range(5))
def test_in_whatever_order_and_however_often_they_come_orders_are_taken_once_and_in_turn(session, seed):
    rng = random.Random(seed)
    numbers = [*range(2, 40), *rng.choices(range(2, 40), k=20)]
    rng.shuffle(numbers)
    for number in numbers:
        assert all(answer.startswith("2 ") for answer in session.hear("D", number, AGAIN + ORDER))
    assert session.taken == list(range(2, 40))


@pytest.mark.parametrize(("type", "body"), [("0", ""), ("D", ORDER), ("4", "36=9|123=Y|")])
def test_what_is_too_low_is_ignored_as_a_duplicate_or_else_ends_the_session(session, type, body):
    assert session.hear(type, 1, AGAIN + body) == []
    assert session.hear(type, 1, body) == ["5", "close"]
    assert session.texts == ["MsgSeqNum too low, expecting 2 but received 1"]
    assert (session.numbers.next_in, session.taken) == (2, [])


def test_a_message_with_no_number_ends_the_session(session):
    assert session.hear("0", "x") == ["5", "close"]


@pytest.mark.parametrize(("number", "expected"), [(1, 2), (2, 3)])
def test_a_duplicate_needs_its_original_time(session, number, expected):
    assert session.hear("D", number, "43=Y|" + ORDER) == [f"3 45={number} 371=122 372=D 373=1"]
    assert (session.numbers.next_in, session.taken) == (expected, [])


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize(("type", "body"), [("D", ORDER), ("4", "36=9|123=Y|")])
def test_an_original_time_after_the_sending_time_ends_the_session(session, number, type, body):
    answers = session.hear(type, number, f"43=Y|122={at(0.001)}|{body}")
    assert answers == [f"3 45={number} 372={type} 373=10", "5", "close"]


def test_a_gap_fill_waits_its_turn_and_passes_over_what_was_held(session):
    assert session.hear("4", 3, AGAIN + "36=6|123=Y|") == ["2 7=2 16=0"]
    assert session.hear("D", 5, ORDER) == session.hear("D", 6, ORDER) == session.hear("0", 2) == []
    assert (session.numbers.next_in, session.taken) == (7, [6])


def test_a_gap_fill_must_go_forward(session):
    assert session.hear("4", 2, AGAIN + "36=2|123=Y|") == ["3 45=2 372=4 373=5"]
    assert session.numbers.next_in == 3


@pytest.mark.parametrize("number", [0, 2, 99])
@pytest.mark.parametrize("flag", ["", "123=N|"])
def test_a_plain_reset_disregards_its_own_number_and_cannot_go_back(session, number, flag):
    assert session.hear("4", number, f"36=2|{flag}") == []
    assert session.hear("4", number, f"36=1|{flag}") == [f"3 45={number} 372=4 373=5"]
    assert session.numbers.next_in == 2
    assert session.hear("4", number, f"36=20|{flag}") == []
    assert session.numbers.next_in == 20


@pytest.mark.parametrize(
    ("asked", "answers"),
    [
        ("7=2|16=3|", [range(2, 4)]),
        ("7=1|16=0|", [range(1, 6)]),
        ("7=4|16=999999|", [range(4, 6)]),
        ("7=6|16=0|", []),
        ("7=0|16=0|", ["3 45=2 371=7 372=2 373=5"]),
        ("7=3|16=2|", ["3 45=2 371=16 372=2 373=5"]),
    ],
)
def test_a_resend_request_reaches_no_further_than_what_was_sent(session, asked, answers):
    session.numbers.next_out = 6
    assert session.hear("2", 2, asked) == answers
    assert session.numbers.next_in == 3


def test_a_resend_request_across_a_gap_is_served_first_and_only_once(session):
    assert session.hear("2", 3, "7=1|16=0|") == [range(1, 2), "2 7=2 16=0"]
    assert session.hear("0", 2) == []
    assert session.numbers.next_in == 4


def test_a_resend_request_that_is_too_low_is_served_unless_it_is_a_duplicate(session):
    assert session.hear("2", 1, "7=1|16=0|") == [range(1, 2)]
    assert session.hear("2", 1, AGAIN + "7=1|16=0|") == []
    assert session.numbers.next_in == 2


# Rejects


@pytest.mark.parametrize(
    ("type", "body", "header", "reject"),
    [
        ("0", "0=x|", {}, "371=0 372=0 373=0"),
        ("0", "", {"target": ""}, "371=56 372=0 373=1"),
        ("0", "55=XYZ|", {}, "371=55 372=0 373=2"),
        ("0", "", {"target": "56=|"}, "371=56 372=0 373=4"),
        ("D", ORDER + "59=Z|", {}, "371=59 372=D 373=5"),
        ("D", ORDER + "38=+200|", {}, "371=38 372=D 373=6"),
        ("*", "", {}, "372=* 373=11"),
    ],
)
def test_a_reject_uses_up_the_number_and_the_session_goes_on(session, type, body, header, reject):
    assert session.hear(type, 2, body, **header) == [f"3 45=2 {reject}"]
    assert session.hear("D", 3, ORDER) == []
    assert session.taken == [3]


@pytest.mark.parametrize(
    ("more", "tag", "reason"), [("40=2|", 40, 13), ("50=x|", 50, 14), ("386=1|", 386, 16)]
)
def test_a_reason_that_4_2_lacks_is_left_out(session, more, tag, reason):
    ending = f" 373={reason}" if session.version == FIX44 else ""
    assert session.hear("D", 2, ORDER + more) == [f"3 45=2 371={tag} 372=D{ending}"]


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ({"sender": "49=B2|"}, 9),
        ({"target": "56=OUTCRY-DROP|"}, 9),
        ({"skew": 121}, 10),
        ({"skew": -121}, 10),
    ],
)
def test_a_wrong_comp_id_or_time_gets_a_reject_and_a_logout(session, header, reason):
    assert session.hear("D", 2, ORDER, **header) == [f"3 45=2 372=D 373={reason}", "5", "close"]
    assert (session.numbers.next_in, session.taken) == (3, [])


def test_two_minutes_off_is_allowed(session):
    assert session.hear("0", 2, skew=120) == session.hear("0", 3, skew=-120) == []


@pytest.mark.parametrize(
    ("route", "back", "tag", "reason"),
    [
        ("115=a|116=b|144=c|", "128=a 129=b 145=c", 55, 2),
        ("128=a|129=b|145=c|", "115=a 116=b 144=c", 55, 2),
        ("115=a|116=|", "128=a", 116, 4),
    ],
)
def test_a_reject_goes_back_by_the_route_that_the_message_came(session, route, back, tag, reason):
    assert session.hear("0", 2, route + "55=XYZ|") == [f"3 {back} 45=2 371={tag} 372=0 373={reason}"]


def test_a_held_message_is_rejected_in_its_turn(session):
    assert session.hear("0", 3, "55=XYZ|") == ["2 7=2 16=0"]
    assert session.hear("0", 2) == ["3 45=3 371=55 372=0 373=2"]


def test_a_clients_reject_is_counted_and_noted(session):
    assert session.hear("3", 2, "45=1|58=why|") == []
    assert (session.numbers.next_in, session.notes) == (3, [("fix_client_reject", "message 1: why")])


def test_a_changed_version_gets_a_logout(session):
    for other in {FIX42, FIX44, "FIX.4.1"} - {session.version}:
        session.log_on(1, LOGON + "141=Y|")
        assert session.hear("1", 2, "112=x|", version=other) == ["5", "close"]


# Silence


def test_a_silent_client_gets_a_heartbeat_and_one_test_request_and_is_cut_off(session):
    assert session.wait_until(60) == [(10, "0"), (12, "1 112=TEST"), (24, "close")]


def test_an_answer_to_the_test_request_keeps_the_session(session):
    session.wait_until(13)
    assert session.hear("0", 2, "112=TEST|") == []
    assert session.wait_until(60) == [(22, "0"), (25, "1 112=TEST"), (37, "close")]


def test_anything_sent_puts_off_the_heartbeat(session):
    assert session.wait_until(7) == []
    assert session.hear("1", 2, "112=x|") == ["0 112=x"]
    assert session.wait_until(18) == [(17, "0")]


# Logout


@pytest.mark.parametrize(("number", "expected"), [(1, 2), (2, 3), (9, 2)])
def test_a_logout_is_answered_whatever_its_number(session, number, expected):
    assert session.hear("5", number) == ["5", "close"]
    assert session.numbers.next_in == expected


def test_the_answer_to_our_logout_is_counted(session):
    session.layer.log_out("stopping", "goodbye")
    session.layer.log_out("stopping", "again")
    assert not session.layer.count_last(session.message("1", 2, "112=x|"))
    assert session.layer.count_last(session.message("5", 2))
    assert (session.answers(), session.numbers.next_in) == (["5", "close"], 3)
