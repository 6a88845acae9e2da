"""The account of a file's columns: each is used, or known to change nothing, or named in a warning.

No list could hold every name that matters, so it is the harmless ones that are listed.
"""

import re
from collections.abc import Iterable, Mapping, Set
from pathlib import Path

from cordon.readers.files.text import notes, warn

# These match a name in lower case, with _ between its words.
HARMLESS = re.compile(
    r"((street|road|link|node|zone|o|orig|origin|d|dest|destination|from|to|alt|the)_)?"
    r"(name|label|geometry|geom|[xyz]|[xyz]_coord|lon|lat)|(notes?|comments?|remarks?)(_.*)?|"
    r"unnamed_\d+|index|row|no|key|ref|street|road|source|(f|g|ogc_f|object|osm|uu)?_?id|"
    r"(link|edge|geometry|parent_link|parent_node|osm_way|osm_node|from_osm_node|to_osm_node)_id|"
    r"description|wkt|colou?r|shape_leng(th)?|elevation|grade|bearing|width|row_width|surface|"
    r"bridge|tunnel|layer|jurisdiction|street_count|bike_facility|ped_facility|parking"
)
HARMLESS_AT_ZERO = re.compile(r"closed|closure|^ban|prohibit|restrict|penalt|delay|toll|cost|load")
ABOUT_DIRECTION = re.compile(r"direction|(^|_|one|two)way(_|$)|(^|_)dir(_|$)")


def account(
    path: Path,
    used: Iterable[str],
    unknown: Mapping[str, Set[str]],
    spare: Iterable[str] = (),
    assumed: str = "",
) -> None:
    """`unknown` has the values of each column that no reader knows; `spare` were not needed.

    `assumed` says what holds without the unknown ones.
    """
    notes().tables.append({"file": str(path), "used": [*used], "unused": [*spare, *unknown]})
    doubtful = [title for title, values in unknown.items() if _may_matter(_words(title), values)]
    if not doubtful:
        return
    named = ", ".join(map(repr, doubtful))
    subject = f"columns {named} are" if len(doubtful) > 1 else f"column {named} is"
    warn(
        f"{path}: the {subject} not read. {assumed or 'No route depends on what is not read.'} To "
        "pass over a column without this warning, put note_ before its name."
    )


def _words(title: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", title).lower()))


def _may_matter(name: str, values: Set[str]) -> bool:
    if HARMLESS.fullmatch(name):
        return False
    idle = {"0", "no", "false"} if HARMLESS_AT_ZERO.search(name) else set()
    return bool(values - idle or ABOUT_DIRECTION.search(name))  # there a blank can mean both ways
