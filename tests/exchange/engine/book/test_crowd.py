from outcry.engine.book.book import Book, Changes
from outcry.engine.book.crowd import Crowd
from outcry.engine.book.level import BookEntry


def test_one_that_joins_a_crowd_from_another_level_is_taken_out_of_it_only_once():
    bids = Book("S", "XYZ", Changes(), ()).bids
    here, elsewhere = BookEntry("A", "a", "firm", 100), BookEntry("B", "b", "customer", 101)
    bids.add(here, 7)
    bids.add(elsewhere, 5)
    crowd = Crowd(here.level, [elsewhere], [])
    assert crowd.size() == 12
    assert (crowd.without([elsewhere]).size(), crowd.without([elsewhere]).count()) == (7, 1)
