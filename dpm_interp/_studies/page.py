"""The reproduction's report: the paper's figures beside ours."""

from __future__ import annotations

from .._report.canvas import inline_svg
from .._report.page import templates
from .._versions import library_versions
from .effort import Effort
from .section import Section


def render(sections: dict[str, Section], effort: Effort) -> str:
    figures = {
        name: [
            (inline_svg(plot.draw, f"{section.title}. {plot.caption}"), plot.caption)
            for plot in section.plots
        ]
        for name, section in sections.items()
    }
    findings = [finding for section in sections.values() for finding in section.findings]
    template = templates().get_template("reproduction.html")
    return template.render(
        sections=sections, figures=figures, findings=findings, effort=effort, versions=library_versions()
    )
