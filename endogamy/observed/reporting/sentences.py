"""Every sentence with which a report can open.

Any doubts about the data come before them. They describe the table. None says why people married so, or
that endogamy is absent. The tests demand, for each, a society in `benchmarks/report_societies.py` of which
it is true, and one of which it is false.
"""

from enum import StrEnum


class Sentence(StrEnum):
    """A sentence with blanks to fill. One that starts with a comma ends another."""

    IN_DOUBT = "The figures below are in doubt."

    # How alike spouses are
    SHARE_WITHIN = (
        "{sample}, {share} married within their own {kind}, against {chance} expected by chance{end}."
    )
    LUCK = ", a difference small enough to be luck"
    CORRELATION = "The correlation between spouses' statuses {amount}."
    ONLY_CORRELATION = (
        "Among {sample}, the correlation between spouses' statuses {amount}, "
        "where marriage at random would give 0."
    )

    # Which groups marry within
    CLEAR_GROUPS = "In-marriage is clearly above chance in {groups}{end}."
    ONLY_GROUP = ", namely {group}"
    STRONGEST_GROUP = ", and of these strongest in {group}"
    ALL_CLOSED = "No marriage joins two {groups}."

    # Classes and lines
    CLASSES = "The marriages fall into {count} classes{end}."
    CLASS_FOR_EACH_LEVEL = "Each of the {count} levels forms a class of its own."
    UNCROSSED = "No marriage crosses {lines}."
    SHORTFALL = (
        "Across {lines}, the odds of a marriage are {amount} lower than the rest of the table suggests{end}."
    )
    DEPENDS_ON_BASELINE = ", but that depends on how the rest is modelled"
    UNMEASURED = "The fit picks out {lines}, crossed by {couples}, but cannot measure the shortfall."
    NO_BARRIER = "No single line between statuses stands out as a barrier."

    # What the data cannot say
    CANNOT_TELL = "These data cannot tell whether any single line between statuses is a barrier."
    FEW_LEVELS = "{count} levels cannot tell separate classes from spouses who are merely alike."
    TOO_COARSE = "Barriers cannot be judged{where}, because there are fewer than six levels."
    NOTHING_SHARED = "Among {sample}, no wife has a status that any husband has, so no conclusion is drawn."
    BARRIER_OR_GAP = (
        "A gap (a stretch of status that few people hold) or the pooling of unlike populations can look the "
        "same as a barrier, however exact the ranks."
    )
    VERY_ALIKE = "Spouses this alike can show classes or lines where their liking is in truth smooth."

    # Parts, such as regions or cohorts
    POOLING_MAKES = (
        "Pooling the parts makes all or most of the likeness of spouses: together they give {figures}."
    )
    POOLING_INFLATES = "Pooling the parts inflates the likeness of spouses: together they give {figures}."
    POOLED_LINES_BELOW = "The classes and barriers given below are those of the pooled table."
    NO_PART_HAS_A_LINE = "That is with the parts pooled, and no part shows a clear line by itself."
    PARTS_HAVE_LINES = "With each part measured by itself, a clear line shows in {parts}."
    PARTS_CANNOT_TELL = "In {parts}, the data cannot tell whether there is a barrier."
