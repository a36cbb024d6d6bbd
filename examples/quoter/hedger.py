from follower import Follower
from naive import CLASS

from outcry.clients.bots import risk_of


class Hedger(Follower):
    def on_start(self):
        super().on_start()
        self.every(0.5, self.hedge)

    def hedge(self):
        delta = round(risk_of(self, CLASS).delta)  # in shares
        if abs(delta) > 100:
            self.order(CLASS, "sell" if delta > 0 else "buy", abs(delta))
