"""How a transect was run, typed. A result's `settings` is the same as a dictionary, and is what is saved."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any


@dataclass(frozen=True)
class Reading:
    """How the command line read the training file, so that it can read new rows alike."""

    na: list[str] = field(default_factory=list)
    where: list[str] = field(default_factory=list)
    date_order: str | None = None
    below_limit: str | None = None
    outcome_flags: dict[str, Any] = field(default_factory=dict)
    exposure: str | None = None
    id_column: str | None = None
    covariates: list[str] | None = None


@dataclass(frozen=True)
class Run:
    """The fields with a default are absent from some earlier release's results."""

    outcome: str
    classes: list[str] | None
    n_rows: int
    n_features: int
    n_groups: int | None
    weighted: bool
    n_folds: int
    n_repeats: int
    protocol: str
    tolerance: float
    random_state: int
    solver: str | None
    #: What was chosen on all rows: the trees' open settings, the range of λf, the scheme, and c.
    tuned: list[str]
    range_found: bool
    one_pass_found: bool
    c_found: bool
    on_residuals_found: bool = False
    on_line: bool | None = None
    stratified: bool | None = None
    family: str | None = None
    terms: int | None = None
    keep: list[str] = field(default_factory=list)
    horizon: float | None = None
    strata: list[str] | None = None
    #: From a column's name, or the outcome's, to the label that its file gave it.
    labels: dict[str, str] = field(default_factory=dict)
    #: The columns by which rows seem to belong together, and what else should stand beside the scores.
    ungrouped: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    #: Small sets of figures. `settings` has the last three only if they were worked out.
    measures: dict[str, float] = field(default_factory=dict)
    gain: dict[str, float] | None = None
    nested: dict[str, float] | None = None
    lasso_on_logs: dict[str, float] | None = None
    reading: Reading | None = None

    @classmethod
    def of(cls, settings: dict[str, Any]) -> Run:
        def own(kind: type) -> dict[str, Any]:
            return {each.name: settings[each.name] for each in fields(kind) if each.name in settings}

        return cls(**own(cls), reading=Reading(**own(Reading)) if own(Reading) else None)

    def as_settings(self) -> dict[str, Any]:
        optional = ("gain", "nested", "lasso_on_logs", "reading")
        settings = {
            name: value for name, value in vars(self).items() if value is not None or name not in optional
        }
        return settings | vars(settings.pop("reading")) if self.reading else settings
