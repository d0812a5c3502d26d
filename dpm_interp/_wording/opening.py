"""The answer that opens the summary and the report, in the outcome's own score."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._families import Ranking
from .._messages import counted, fixed, interval, quoted, setting
from .._result.facts import Facts
from .._result.run import Run
from .inside_g import flexible_name
from .sites import site_sentences
from .verdicts import G_MATTERS, SLIGHT, Gain, beats_a_constant, g_counts, lack_of_signal, ranks_clearly

NOTICEABLY_BETTER = 0.015


@dataclass(frozen=True)
class Own:
    """The outcome's own score as text: its ranking score, or else the share explained."""

    scores: pd.Series
    ranking: Ranking | None
    decimals: int = 2

    @property
    def name(self) -> str:
        return self.ranking.name if self.ranking else "r2"

    def rounded(self, part: str) -> float:
        return round(float(self.scores[f"{self.name}_{part}"]), self.decimals)

    def text(self, value: float) -> str:
        value = round(float(value), self.decimals)
        return fixed(value, self.decimals) if self.ranking else f"{fixed(100 * value, self.decimals - 2)}%"

    def value(self, part: str) -> str:
        return self.text(self.rounded(part))

    def interval(self, part: str) -> str:
        return " to ".join(self.text(self.scores[f"{self.name}_{part}_{end}"]) for end in ("low", "high"))

    def named(self, part: str) -> str:
        return f"{self.ranking.label} {self.value(part)}" if self.ranking else self.value(part)


def answer(facts: Facts) -> list[str]:
    """How well the readable model does alone, what g adds, and any reason to doubt both."""
    return [
        *_scores_in_words(facts),
        *_scored_how(facts),
        *_gain(facts),
        *_better_alone(facts),
        *doubts(facts.run),
    ]


def doubts(run: Run) -> list[str]:
    """What must stand beside the scores, wherever they are shown."""
    too_high = (
        f"These scores may be far too high: rows with the same {quoted(run.ungrouped)} were split between "
        f"training and testing. Keep them together with {setting('groups')}."
    )
    return [too_high] * bool(run.ungrouped) + run.doubts


def _scored_how(facts: Facts) -> list[str]:
    sentences = []
    if facts.run.nested:
        plain = Own(facts.best, facts.family.ranking)
        sentences.append(
            "These scores are nested: every choice was made again inside each outer fold. Without that, they "
            f"are {plain.named('f')} for f and {plain.value('fg')} together."
        )
    return sentences + site_sentences(facts)


def _gain(facts: Facts) -> list[str]:
    if (gain := facts.run.gain) is None:
        return []
    ranking, kept = facts.family.ranking, quoted(facts.fit.keep)
    # R² is quoted beside a ranking score only where it tells another story.
    gained, scores = Gain.of(gain, ranking), {ranking.name: ranking.label} if ranking else {}
    scores |= {"r2": "R²"} if not ranking or gained.r2 != gained.ranking else {}
    figures = "; ".join(
        f"{label} from {fixed(gain[f'{name}_kept'], 2)} to "
        f"{fixed(gain[f'{name}_kept'] + gain[f'{name}_gain'], 2)}, 95% interval of the change "
        f"{interval(gain, f'{name}_gain', 3)}"
        for name, label in scores.items()
    )
    match gained:
        case Gain(1, -1):
            verdict = "raise R², but rank the rows worse than"
        case Gain(1, _):
            verdict = "add to"
        case Gain(_, 1):
            verdict = "rank the rows better, though not with a clearly higher R², than"
        case Gain(0, 0):
            verdict = "add nothing that can be told from chance to"
        case _:
            verdict = "add more error than signal to"
    return [f"The other columns {verdict} a model of {kept} alone ({figures})."]


def _better_alone(facts: Facts) -> list[str]:
    """A plain lasso that would serve the reader better than this f."""
    best, ranking, sentences = facts.best, facts.family.ranking, []
    name, alone = facts.result.baselines.index[0], facts.result.baselines.iloc[0]
    scores = ({ranking.name: ranking.label} if ranking else {}) | {"r2": "R²"}

    def is_better(other: Any, by: float) -> bool:
        return other["r2"] > SLIGHT and any(other[score] > best[f"{score}_f"] + by for score in scores)

    def both(other: Any) -> str:
        return " and ".join(
            f"{label} {fixed(other[score], 2)} against {fixed(best[f'{score}_f'], 2)}"
            for score, label in scores.items()
            if round(other[score], 2) != round(best[f"{score}_f"], 2)
        )

    if is_better(alone, NOTICEABLY_BETTER):
        sentences.append(f"f is held back {facts.axis.held_back}: the {name} alone reaches {both(alone)}.")
    logs = facts.run.lasso_on_logs
    if logs and logs["r2"] > best["r2_f"] and is_better(logs, SLIGHT / 2) and both(logs):
        sentences.append(
            "A lasso on the logs of the abundances does better than this f on their proportions: "
            f"{both(logs)}. To use logs, pass {setting('features', 'microbiome')}."
        )
    return sentences


def _events(facts: Facts) -> str:
    """What limits the evidence, to follow an interval."""
    if (events := facts.family.events(facts.held_out.y)) is None:
        return ""
    counts = events.sum(axis=0).round().astype(int).tolist()
    if len(counts) > 2:
        return f"; {counted(min(counts), 'row')} in the rarest class"
    return f"; {counted(counts[-1], 'event')}"


def _target(facts: Facts) -> str:
    classes = facts.run.classes or []
    case = f" = {classes[1]}" if len(classes) == 2 else ""
    return facts.outcome + case + " within a site" * (facts.held_out.sites is not None)


def _scores_in_words(facts: Facts) -> list[str]:
    best, ranking = facts.headline, facts.family.ranking
    own, gained = Own(best, ranking), Gain.of(best, ranking)
    # A clear gain must show in the figures that are printed.
    if (gained.ranking if ranking else gained.r2) and own.rounded("f") == own.rounded("fg"):
        own = Own(best, ranking, 3)
    if not beats_a_constant(best, ranking):
        return _in_doubt(facts, own)
    kept = facts.terms["term"].isin(facts.kept_terms)
    size = facts.size_in_words + " beside the kept columns" * bool(kept.any())
    size = f", with {size}," if facts.is_linear else ""
    if ranking:
        does = f"has {'an' if ranking.label[0] in 'AEIOU' else 'a'} {ranking.label} of {own.value('f')} for"
    else:
        amount = own.value("f") if own.rounded("f") > 0 else "none"
        does = f"explains {amount} of the {facts.family.explained} of"
    said = [
        f"The readable model{size} {does} {_target(facts)} on held-out rows (95% interval "
        f"{own.interval('f')}{_events(facts)})."
    ]
    if ranking and best["r2_f"] <= 0 and best[f"{ranking.name}_f_low"] > ranking.chance:
        said.append("Its risks do not beat a constant, so trust their order more than their values.")
    return said + _what_g_adds(facts, own, gained) + facts.family.in_plain_terms(facts.held_out)


def _in_doubt(facts: Facts, own: Own) -> list[str]:
    best, ranking, g = own.scores, own.ranking, flexible_name(facts)
    if ranking and (part := ranks_clearly(best, ranking)):
        model, other = (
            (f"with {g}, the", f"The readable model alone has {own.named('f')}")
            if part == "fg"
            else ("the readable", f"With {g} it has {own.named('fg')}")
        )
        return [
            f"There is a signal: {model} model ranks the rows by {_target(facts)} better than chance "
            f"({own.named(part)}, 95% interval {own.interval(part)}{_events(facts)}).",
            f"But its R² of {fixed(best[f'r2_{part}'], 2)} does not clearly beat a constant, so trust the "
            f"order more than the predicted values. {other}.",
        ]
    name, label = own.name, ranking.label if ranking else "R²"
    f, fg = (
        f"{fixed(best[each], 2)} (95% interval {interval(best, each)}" for each in (f"{name}_f", f"{name}_fg")
    )
    return [
        f"{lack_of_signal(best, ranking)}: the readable model's held-out {label} for {_target(facts)} is "
        f"{f}{_events(facts)}).",
        f"With {g} it is {fg}), and that does not clearly beat a constant.",
    ]


def _what_g_adds(facts: Facts, own: Own, gained: Gain) -> list[str]:
    best, g = own.scores, flexible_name(facts)
    adds = f"T{g[1:]} {'add' if g.endswith('s') else 'adds'}"
    together, with_interval = f"({own.named('fg')} together)", f"{own.value('fg')} ({own.interval('fg')})"
    r2s = f"R² {fixed(best['r2_fg'], 2)} against {fixed(best['r2_f'], 2)}"
    if gained.only_harms:
        shown = together if gained.ranking or not own.ranking else f"({r2s})"
        return [f"{adds} more error than signal {shown}, so predict with f alone."]
    if not gained.helps:
        nothing = f"{adds} nothing that can be told from chance {together}"
        if g_counts(facts):
            return [f"{nothing}, though only with {g} is the signal clear."]
        if own.rounded("fg") <= own.rounded("f"):
            return [f"{nothing}, so predict with f alone."]
        # A ranking score has half the room. An earlier release's result has no interval for its gain.
        ranking_gain = best.get(f"{own.name}_gain_high", 0) if own.ranking else 0
        if max(best["r2_gain_high"], 2 * ranking_gain) > 2 * G_MATTERS:
            if f"{own.name}_gain_high" not in best:
                return [f"With {g} it is {own.value('fg')}, but that gain may be chance."]
            ends = own.interval("gain").replace("%", "") + " percentage points" * (own.ranking is None)
            return [f"With {g} it is {own.value('fg')}, but that gain may be chance (95% interval {ends})."]
        return [f"{nothing}, so f can be used alone."]
    if own.ranking is None:
        points = round(100 * (own.rounded("fg") - max(own.rounded("f"), 0)), own.decimals - 2)
        amount = f"{points:g} percentage point{'s' * (points != 1)}" if points else "a little"
        return [f"{adds} {amount}, for {own.value('fg')} together ({own.interval('fg')})."]
    if gained.ranking > 0:
        but = f", but the risks are less accurate ({r2s})" * (gained.r2 < 0)
        return [f"With {g} it rises to {with_interval}{but}."]
    ranked = "are ranked worse" if gained.ranking else "are not clearly ranked better"
    return [f"With {g} the risks are more accurate ({r2s}), but the rows {ranked} {together}."]
