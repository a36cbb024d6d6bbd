"""The ids that a member has used today, which may be millions.

A `set` of that many is slow to save and to load, stalls trading whenever it grows, and takes five times
the memory. So ids of one length are kept in order, end to end, in short strings called pages.
"""

from typing import Final

from sortedcontainers import SortedList

Pages = dict[int, list[str]]  # by the length of their ids

_IDS_IN_PAGE: Final = 64  # at most; a page with more is cut in two


class TakenIds:
    def __init__(self, pages: Pages) -> None:
        self._by_length = {width: _SameLength(width, each) for width, each in pages.items()}

    def has(self, id: str) -> bool:
        ids = self._by_length.get(len(id))
        return ids is not None and ids.has(id)

    def add(self, id: str) -> None:
        """It must be new."""
        ids = self._by_length.get(len(id))
        if ids is None:
            self._by_length[len(id)] = _SameLength(len(id), [id])
        else:
            ids.add(id)

    def pages(self) -> Pages:
        return {width: ids.pages for width, ids in self._by_length.items()}


class _SameLength:
    """The ids of one length. Most members count upwards, and those ids need no search."""

    def __init__(self, width: int, pages: list[str]) -> None:
        self.width = width
        self.pages = pages
        self.cuts = SortedList([page[:width] for page in pages[1:]])  # where each page but the first begins
        self.last = pages[-1][-width:]

    def has(self, id: str) -> bool:
        if id > self.last:
            return False
        page = self.pages[self.cuts.bisect_right(id)]
        return page.startswith(id, self._place(page, id))

    def add(self, id: str) -> None:
        if id > self.last:
            self.last = id
            number = len(self.pages) - 1
            page = self.pages[number] + id
        else:
            number = self.cuts.bisect_right(id)
            page = self.pages[number]
            place = self._place(page, id)
            page = page[:place] + id + page[place:]
        self.pages[number] = page
        if len(page) > _IDS_IN_PAGE * self.width:
            middle = _IDS_IN_PAGE // 2 * self.width
            self.pages[number : number + 1] = [page[:middle], page[middle:]]
            self.cuts.add(page[middle : middle + self.width])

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
