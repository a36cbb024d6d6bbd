"""The ids that a member has used today, which may be millions.

A `set` of that many is slow to save and to load, stalls trading whenever it grows, and takes five times
the memory. So ids of one length are kept in order, end to end, in short strings called pages.
"""

from bisect import bisect_right
from typing import Final

Pages = dict[int, list[str]]  # by the length of their ids

_IDS_IN_PAGE: Final = 64  # at most; a page with more is cut in two
_RECENT_PAGES: Final = 7


class TakenIds:
    def __init__(self, pages: Pages) -> None:
        self._by_length = {width: _SameLength(width, each) for width, each in pages.items()}
        self._latest: _SameLength | None = None

    def _as_long_as(self, id: str) -> "_SameLength | None":
        if self._latest is None or self._latest.width != len(id):
            self._latest = self._by_length.get(len(id))
        return self._latest

    def has(self, id: str) -> bool:
        ids = self._as_long_as(id)
        return ids is not None and ids.has(id)

    def add(self, id: str) -> None:
        """It must be new."""
        ids = self._as_long_as(id)
        if ids is None:
            self._by_length[len(id)] = _SameLength(len(id), [id])
        else:
            ids.add(id)

    def pages(self) -> Pages:
        return {width: ids.pages() for width, ids in self._by_length.items()}


class _SameLength:
    """The ids of one length. Most members count upwards, and those ids need no search."""

    def __init__(self, width: int, pages: list[str]) -> None:
        self.width = width
        self._pages = pages
        self._cuts = [page[:width] for page in pages[1:]]  # where each page but the first begins
        self._last = pages[-1][-width:]
        self._newest: list[str] = []  # these belong at the end of the last page

    def pages(self) -> list[str]:
        if self._newest:
            page = self._pages[-1] + "".join(self._newest)
            self._newest = []
            self._set_page(len(self._pages) - 1, page)
        return self._pages

    def has(self, id: str) -> bool:
        if id > self._last:
            return False
        newest, cuts = self._newest, self._cuts
        if newest and id >= newest[0]:
            return newest[bisect_right(newest, id) - 1] == id
        recent = len(cuts) - _RECENT_PAGES  # an id that is asked about again is seldom old
        page = self._pages[bisect_right(cuts, id, recent if recent > 0 and id >= cuts[recent] else 0)]
        place = page.find(id)
        if place > 0 and place % self.width:  # that is the end of one id and the start of the next
            return page.startswith(id, self._place(page, id))
        return place >= 0

    def add(self, id: str) -> None:
        if id > self._last:
            self._last = id
            self._newest.append(id)
            if len(self._pages[-1]) > (_IDS_IN_PAGE - len(self._newest)) * self.width:
                self.pages()
        else:
            pages = self.pages()
            number = bisect_right(self._cuts, id)
            page = pages[number]
            place = self._place(page, id)
            self._set_page(number, page[:place] + id + page[place:])

    def _set_page(self, number: int, page: str) -> None:
        self._pages[number] = page
        if len(page) > _IDS_IN_PAGE * self.width:
            middle = _IDS_IN_PAGE // 2 * self.width
            self._pages[number : number + 1] = [page[:middle], page[middle:]]
            self._cuts.insert(number, page[middle : middle + self.width])

    def _place(self, page: str, id: str) -> int:
        """Where the id starts in the page, or would."""
        width = self.width
        low, high = 0, len(page) // width
        while low < high:
            middle = (low + high) // 2
            if page[middle * width : middle * width + width] < id:
                low = middle + 1
            else:
                high = middle
        return low * width
