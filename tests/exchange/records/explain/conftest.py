import pytest

from outcry.journal.directory import DirectoryReader
from outcry.records.explain import StoryQuery, explain


class Told:
    """A story, in the shapes that tests compare."""

    def __init__(self, story):
        self.summary = story.summary
        self.steps = story.steps
        self.rules = [step.rule for step in story.steps if step.rule]
        self.tables = [step.table.rows for step in story.steps if step.table]
        self.text = " ".join(step.text for step in story.steps)


@pytest.fixture
def tell(tmp_path_factory):
    """The story as the journal stands now. With `as_member`, as the HTTP route tells it."""

    def tell(day, member, id, as_member=False, **narrow):
        reader = DirectoryReader(day.write(tmp_path_factory.mktemp("data")))
        return Told(explain([reader], StoryQuery(member, id, **narrow), names_others=not as_member))

    return tell
