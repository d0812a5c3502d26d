"""The reproduction's report: the paper's figures beside ours."""

from __future__ import annotations

from .._report.canvas import inline_svg
from .._report.page import templates
from .._saving.libraries import library_versions
from .run_settings import RunSettings
from .section import Section


def render(sections: dict[str, Section], settings: RunSettings) -> str:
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
        sections=sections, figures=figures, findings=findings, settings=settings, versions=library_versions()
    )
