"""report.html: one file that opens offline. The answer comes first, and the search last."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import jinja2

from cordon import report
from cordon.display.summary import Summary
from cordon.display.tables import Table, html_table
from cordon.questions.assign import Assignment
from cordon.questions.meter import Metering
from cordon.report import briefing, cordons
from cordon.report.pictures import NARROW, Picture, picture, study_pictures
from cordon.report.road_map import road_map
from cordon.results.explained import ExplainedTraffic
from cordon.results.located import Located
from cordon.results.result import Result
from cordon.results.words import approximations
from cordon.storage.saved import describe, to_json, versions

ROUGH_GAP = 1e-6  # of an equilibrium whose error may show as a change in flow


class Section(NamedTuple):
    title: str
    lines: Sequence[str] = ()
    tables: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    map: dict[str, Any] | None = None
    key: str = ""  # to the columns of the tables


def report_page(result: Summary) -> str:
    result = result.explained()
    problem = result.problem
    subject = getattr(result, "evaluation", result)
    if isinstance(subject, ExplainedTraffic):
        parts = _design_parts(result, subject.explained())
    else:
        parts = _other_parts(result)
    pages = jinja2.Environment(loader=jinja2.PackageLoader("cordon.report", "."), autoescape=True)
    return pages.get_template("report.html").render(
        title=f"cordon {result.kind}: {problem.name}",
        headline=result.headline(),
        warnings=problem.scenario.get("warnings", ()),
        overridden=_html([briefing.override_table(problem, getattr(result, "vary", ()))]),
        scenario=to_json(describe(problem)["keys"]),
        versions=versions(),
        **parts,
    )


def _html(tables: Iterable[Table]) -> list[str]:
    return [html_table(table) for table in tables if table.rows]


def _other_parts(result: Summary) -> dict[str, Any]:
    tables, pictures = _html(result.tables()), list(study_pictures(result))
    sections = [
        Section("Results", tables=tables[:1], pictures=pictures),
        Section("", (), tables[1:]),
    ]
    assumed = [briefing.MODEL]
    if isinstance(result, Assignment):
        assumed = list(briefing.assumptions(result.problem, checkpoints=False))
        sections.insert(0, Section("The traffic", map=road_map(result)))
    told = {"opening": result.remarks(), "alerts": result.alerts(), "assumptions": assumed}
    return told | {"sections": sections}


def _design_parts(result: Summary, traffic: ExplainedTraffic) -> dict[str, Any]:
    """`traffic` is the result itself, or the design that it verifies or meters."""
    opening = [*getattr(traffic, "notes", ()), *traffic.findings()]
    if traffic.design:
        opened = sum(map(bool, traffic.design))
        closed = len(traffic.design) - opened
        opening.insert(
            0,
            f"The design has {sum(traffic.design):,} checkpoint{'s' * (sum(traffic.design) != 1)} "
            f"on {opened} entry link{'s' * (opened != 1)}{f', and closes {closed}' * bool(closed)}."
            + (f" The longest mean wait is {traffic.max_wait:,.1f} min." if traffic.queues else ""),
        )
    first = []
    if isinstance(result, Metering):
        opening[:0] = result.findings()
        first = [Section("What each origin admits", tables=_html([result.origin_table()]))]
    said = [*opening, *approximations(traffic.problem)]
    # The report has fuller forms of the tables of the entry links.
    given = [table.rows for table in (traffic.entry_table(), traffic.need_table())]
    given += [table.rows for table in traffic.period_tables()]
    given += [result.candidate_table().rows] if isinstance(result, Located) else []
    given += [result.origin_table().rows] if isinstance(result, Metering) else []
    others = [table for table in result.tables() if table.rows not in given]
    searched = []
    if isinstance(result, Result) and result.cost is not None:
        caption = "The search: the best design so far, and any proved bound below the optimum."
        searched.append(picture(report.plot_search, result, caption, 3.0, NARROW))
    remarks = [remark for remark in result.remarks() if remark not in said]
    last = Section(
        "How it was worked out", remarks, _html(others), [*searched, *study_pictures(result)]
    )
    return {
        "opening": opening,
        "alerts": traffic.alerts(),
        "assumptions": list(briefing.assumptions(traffic.problem)),
        "design": traffic.design,
        "sections": [*first, *_design_sections(traffic), *([last] if any(last[1:]) else [])],
    }


def _design_sections(traffic: ExplainedTraffic) -> Iterator[Section]:
    if isinstance(traffic, Located):
        maps = (
            [picture(cordons.plot_cordons, traffic, cordons.CAPTION, 5)] if traffic.inside else []
        )
        yield Section("Where to draw the cordon", pictures=maps)
        yield Section("", tables=_html([traffic.candidate_table()]), key=cordons.KEY)
    if traffic.design is None:
        yield Section(
            "The entry links", tables=_html([traffic.need_table()]), map=road_map(traffic)
        )
        return
    table, waits, key = briefing.design_table(traffic), [], ""
    if traffic.queues:
        height = min(1.3 + 0.24 * len(traffic.entries), 40)
        caption = "Mean waits, against the longest that the standards allow at each count."
        waits = [picture(report.plot_waits, traffic, caption, height, NARROW)]
        if any(entry.peak for entry in traffic.entry_links):
            caption = "The mean number of vehicles that wait, through the peak."
            waits.append(picture(report.plot_queues, traffic, caption, 3.2, NARROW))
        told = (text for name, text in briefing.COLUMN_KEYS.items() if name in table.rows[0])
        key = " ".join([briefing.DESIGN_KEY, *told])
    yield Section("The design", (), _html([table]), waits, key=key)
    if traffic.period_tables() and traffic.flow is not None:
        yield Section("Each period", tables=_html(traffic.period_tables()))
    changes, lines = _html([briefing.overload_table(traffic), briefing.gain_table(traffic)]), []
    if changes and (getattr(traffic, "equilibrium_gap", None) or 0) > ROUGH_GAP:
        lines = ["The design's equilibrium is rough, so some of these changes may be its error."]
    title = "The entry links" if traffic.flow is None else "Where the traffic goes"
    yield Section(title, lines, changes, map=road_map(traffic))
