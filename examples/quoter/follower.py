from naive import CLASS, Naive

from outcry.protocol.events import Top


class Follower(Naive):
    def on_start(self):
        super().on_start()
        self.subscribe("top", series=CLASS)  # the class's own symbol names its stock

    def on_event(self, event):
        if isinstance(event, Top):
            self.revalue()
            self.quote()
