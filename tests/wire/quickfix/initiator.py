"""QuickFIX in a process of its own, so that it can be ended at once and cannot take the tests down with it.

Its arguments are a settings file and a dictionary. Each line in is a session and a message to send, as JSON.
Each line out is a session, what happened (`logon`, `logout`, `received`, `refused`) and the message.
"""

import json
import os
import sys

import quickfix as fix


def tell(session, what, message=None):
    line = json.dumps([session.toString(), what, message and message.toString()])
    os.write(1, line.encode() + b"\n")


def type_of(message):
    return message.getHeader().getField(35)


class Relay(fix.Application):
    sessions = {}  # noqa: RUF012

    def onCreate(self, session):
        self.sessions[session.toString()] = session

    def onLogon(self, session):
        tell(session, "logon")

    def onLogout(self, session):
        tell(session, "logout")

    def toAdmin(self, message, session):
        if type_of(message) == "A":
            key = settings.get(session).getString("Key")
            is_42 = session.getBeginString().getValue() == "FIX.4.2"
            for tag, value in ({95: str(len(key)), 96: key} if is_42 else {554: key}).items():
                message.setField(tag, value)
        elif type_of(message) == "3":
            tell(session, "refused", message)

    def toApp(self, message, session):
        if type_of(message) == "j":
            tell(session, "refused", message)

    def fromAdmin(self, message, session):
        if type_of(message) in ("3", "5"):
            tell(session, "received", message)

    def fromApp(self, message, session):
        tell(session, "received", message)


if __name__ == "__main__":
    settings, dictionary = fix.SessionSettings(sys.argv[1]), fix.DataDictionary(sys.argv[2])
    relay, store = Relay(), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(relay, store, settings)
    initiator.start()
    for line in sys.stdin:
        name, text = json.loads(line)
        fix.Session.sendToTarget(fix.Message(text, dictionary, False), relay.sessions[name])
    os._exit(0)
