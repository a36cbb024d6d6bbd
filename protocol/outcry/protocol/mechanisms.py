"""The ways to trade, and what each is called. Stories, reports, the demo and the console all read this.

To add an auction, put its word in `Mechanism` and its entry in `MECHANISMS`.
"""

from typing import Final, Literal

from msgspec import Struct

Mechanism = Literal["hal", "aim", "sam", "size_quote", "coa"]  # the auctions
Via = Literal["book", "opening", Mechanism, "linkage", "complex", "qcc", "customer"]


class Wording(Struct, frozen=True, kw_only=True):
    name: str  # inside a sentence, or on the tape
    label: str  # for a row or a bar of a report
    place: str  # "Bought 5 at 1.05 ...". It may name the fill's {venue}.
    fill_reasons: dict[str, str] = {}  # why a fill happened, by the rule that the fill cites


class AuctionWording(Wording, frozen=True, kw_only=True):
    noun: str  # "The ... ended"
    start_rule: str
    response_rule: str
    sharing_rule: str
    sharing: str  # how the order is shared out, for a response that got none of it
    endings: dict[str, str] = {}  # "It ended because ...", by the `reason` of its `auction_ended`


# In the order in which they are shown.
MECHANISMS: Final[dict[Via, Wording]] = {
    "book": Wording(
        name="book",
        label="Book",
        place="on our book",
        fill_reasons={
            "1.2": "there was nothing to share out at that price",
            "1.4": "the quote met booked orders",
            "1.5": "the quotes were still locked when the lock period ended",
            "3.1": "our price was within its limit and no worse than any other exchange's",
            "4.6": "it met the book as it came back from a flash",
            "5.1": "our price was by then no worse than any other exchange's",
        },
    ),
    "hal": AuctionWording(
        name="flash",
        label="Flash",
        place="in the flash",
        fill_reasons={
            "4.5": "a response stepped up to that price",
            "4.8": "an opposite order met the flash at its current price",
        },
        noun="flash",
        start_rule="4.1",
        response_rule="4.4",
        sharing_rule="4.5",
        sharing="Each printed price is shared among the responses at it or better",
        endings={
            "same_side_order": "an order came on the same side, which must not overtake it",
            "opposite_side_order": "an opposite order took all that was left",
            "quote_faded": "a market-maker in our quote moved away, and is held to its old quote",
        },
    ),
    "linkage": Wording(name="Linkage", label="Linkage", place="on {venue}"),
    "aim": AuctionWording(
        name="AIM",
        label="AIM",
        place="in the AIM auction",
        fill_reasons={
            "9.3": "the best prices trade first",
            "9.4": "it was the final price",
            "9.5": "an opposite order ended the auction, and the two met at the midpoint",
        },
        noun="AIM auction",
        start_rule="9.1",
        response_rule="7.2",
        sharing_rule="9.3",
        sharing="The best prices trade first, and customers and the contra side lead at the last",
        endings={  # and SAM's
            "auction_concluded": "another auction in the series concluded",
            "marketable_order": "an unrelated order could trade with our quote or a response",
            "better_order": "an unrelated order bettered a response",
            "order_reached_stop": "an opposite order reached the stop price",
            "same_side_quote": "a quote on the same side bettered the stop price",
            "response_matched_quote": "a response and our quote on the other side came to the same price",
            "quote_lock": "two quotes locked",
        },
    ),
    "sam": AuctionWording(
        name="SAM",
        label="SAM",
        place="in the SAM auction",
        fill_reasons={"8.2": "a SAM order trades whole or not at all"},
        noun="SAM auction",
        start_rule="8.1",
        response_rule="7.2",
        sharing_rule="8.2",
        sharing="Responses trade, best first, only when they can fill the whole order in the cross's place",
    ),
    "size_quote": AuctionWording(
        name="SizeQuote",
        label="SizeQuote",
        place="in the SizeQuote",
        fill_reasons={
            "11.4": "that was the broker's price, kept within the NBBO",
            "11.5": "booked customers come first, then the best responses, then the contra orders",
        },
        noun="SizeQuote",
        start_rule="11.1",
        response_rule="11.2",
        sharing_rule="11.5",
        sharing="Only the best responses against the order share in it, at a price that they allow",
        endings={"executed": "the floor broker chose its price"},
    ),
    "opening": Wording(
        name="opening",
        label="Opening",
        place="at the opening",
        fill_reasons={
            "13.2": "that one price traded the most within the away market, with the least left over"
        },
    ),
    "complex": Wording(
        name="spread",
        label="Complex",
        place="in a complex trade",
        fill_reasons={
            "10.2": "the legs' own books made its net price",
            "10.3": "two packages met, at leg prices inside the legs' quotes",
        },
    ),
    "coa": AuctionWording(
        name="COA",
        label="COA",
        place="in the complex order auction",
        fill_reasons={"19.3": "the best net prices trade first"},
        noun="complex order auction",
        start_rule="19.1",
        response_rule="19.2",
        sharing_rule="19.3",
        sharing="The best nets trade first, and at each the legs, customers and earlier orders lead",
        endings={"reached_starting_price": "an opposite package reached the starting price"},
    ),
    "qcc": Wording(
        name="QCC",
        label="QCC",
        place="in a qualified contingent cross",
        fill_reasons={"18.1": "a cross of that size trades at once, at or inside the NBBO"},
    ),
    "customer": Wording(
        name="customer cross",
        label="Customer cross",
        place="in a customer cross",
        fill_reasons={"18.2": "two customers' orders cross at once, at or inside the NBBO"},
    ),
}

AUCTIONS: Final[dict[Via, AuctionWording]] = {
    via: each for via, each in MECHANISMS.items() if isinstance(each, AuctionWording)
}
