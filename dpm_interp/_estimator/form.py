"""f as a calculator's form: its own columns as inputs, and what each adds, as `explain` splits it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from .._abundances.formulas import check_has_formulas
from .._abundances.pipelines import share_behind
from .._abundances.sources import taxa_among
from .._calculator.form import Form, Input, Worked
from .._columns.taxonomy import short_names
from .._equation import link_of
from .._languages import Language
from .._languages.response import Rate, RiskByTime
from .._messages import significant
from ..learners import LinearPart
from .formulas import Exported, columns_in, sum_in, term_in

# The depth of the sample that a calculator starts with.
USUAL_READS = 10_000
# A taxon's share is worked out anew, and may differ from the training one in its last digits.
ROUNDING = 1e-9


def form_of(model: Exported) -> Form:
    model, response = model.on_own_columns(), model.response
    assert response is not None
    response = replace(response, outcome=model.labels.get(response.outcome, response.outcome))
    parts, _ = model.equations()
    check_has_formulas(model.recipe.features)
    inputs, titles, link = _columns(model), response.titles(), link_of(model.f)
    if isinstance(response, RiskByTime) and response.strata:
        inputs.append(Input(response.column, _label(model, response.column), "level", 0, response.strata))
    if isinstance(response, Rate) and response.exposure:
        inputs.append(Input(_exposure(model), _label(model, response.exposure), "amount", 1))
        titles.append(f"Expected count of {response.outcome}")
    usual = np.array([_usual(part) for part in parts.values()])
    spread = np.max([np.linalg.norm(part.coef * part.deviations) for part in parts.values()])
    spread *= link.slope(usual).max() or 1
    notes = model.notes()
    if model.recipe.ranges is None:
        notes.append("This model's file is too old to know the training ranges, so no input is flagged.")
    return Form(
        inputs,
        model.layout_with_strata,
        response,
        titles,
        [label for label in parts if label],
        link.apply(usual).tolist(),
        int(np.clip(2 - round(math.log10(spread or 1)), 0, 12)),
        notes,
        partial(_worked, model),
    )


def _usual(part: LinearPart) -> float:
    return float(part.intercept + part.means @ part.coef)


def _label(model: Exported, name: str) -> str:
    return model.labels.get(name) or name


def _exposure(model: Exported) -> str:
    """The name of its input. f may use the same column, but as any other number."""
    name = "exposure"
    while name in model.layout.names:
        name += "_of_rate"
    return name


def _taxa(model: Exported) -> list[str]:
    taxa = set(taxa_among(model.recipe.features))
    return [name for name in model.own.names if name in taxa]


def _columns(model: Exported) -> list[Input]:
    taxa = dict(zip(_taxa(model), short_names(_taxa(model)), strict=True))
    inputs = [
        _taxon(model, name, taxa[name])
        if name in taxa
        else (_category if name in model.layout.levels else _number)(model, name)
        for name in model.own.names
    ]
    if model.total:
        reads = max(USUAL_READS, sum(each.start for each in inputs if each.name in taxa))
        inputs.append(Input(model.total, "Total reads, of all taxa", "amount", reads))
    return inputs


def _category(model: Exported, name: str) -> Input:
    encoding, levels = model.recipe.encoding, model.layout.levels[name]
    first = encoding.sources.index(name)
    shares = model.recipe.fill[first : first + len(encoding.indicators[name])].tolist()
    start = int(np.argmax(shares if len(shares) == len(levels) else [1 - sum(shares), *shares]))
    return Input(name, _label(model, name), "level", start, levels, "", "Missing, so the average stands in.")


def _number(model: Exported, name: str) -> Input:
    recipe, j = model.recipe, model.recipe.encoding.numeric.index(name)
    fill, (low, high) = recipe.fill[j], _range(model, j) or (math.nan, math.nan)
    is_whole, is_date = low % 1 == high % 1 == 0, name in recipe.dates
    decimals = (
        0 if is_whole or is_date else 1 - math.floor(math.log10(np.nan_to_num(high - low) or abs(fill) or 1))
    )
    return Input(
        name,
        _label(model, name),
        ("date" if is_whole else "time") if is_date else "number",
        round(_typical(model, j), decimals) + 0.0,
        trained_on=""
        if math.isnan(low)
        else f"{recipe.as_given(name, low)} to {recipe.as_given(name, high)}",
        if_blank=f"Missing, so {recipe.as_given(name, fill)} stands in.",
    )


def _taxon(model: Exported, name: str, short: str) -> Input:
    recipe, label, numeric = model.recipe, model.labels.get(name, short), model.recipe.encoding.numeric
    j = next((numeric.index(each) for each in (f"log({name})", name) if each in numeric), None)
    if j is None or (share := share_behind(recipe.features, _typical(model, j))) is None:
        return Input(name, label, "amount", 1)
    ends = [100 * (share_behind(recipe.features, end) or 0) for end in _range(model, j) or ()]
    trained_on = " to ".join(f"{significant(round(end, 9), 2)}%" for end in ends) + " of reads" * bool(ends)
    start = round(share * USUAL_READS) if model.total else float(f"{share:.2g}")
    return Input(name, label, "amount", start, trained_on=trained_on)


def _typical(model: Exported, j: int) -> float:
    median = model.medians.get(model.recipe.encoding.numeric[j], math.nan)
    return float(model.recipe.fill[j] if math.isnan(median) else median)


def _range(model: Exported, j: int) -> tuple[float, float] | None:
    ranges = model.recipe.ranges
    return None if ranges is None or np.isnan(ranges[0, j]) else (float(ranges[0, j]), float(ranges[1, j]))


def _input_behind(model: Exported, column: str) -> str:
    return column if column in model.own.names else column.removeprefix("log(").removesuffix(")")


def _worked(model: Exported, language: Language) -> Worked:
    recipe, response, (parts, positions) = model.recipe, model.response, model.equations()
    assert response is not None
    written, names = columns_in(language, model), recipe.short_terms
    column = cache(lambda j: language.named(written(j), names[j]))

    @cache
    def term(i: int) -> str:
        expression = term_in(language, recipe, column, j := int(positions[i]))
        return expression if j < len(recipe.encoding.names) else language.named(expression, names[j])

    f, adds = {}, []
    for label, part in parts.items():
        inside, link = language.named(sum_in(language, part, term), f"sum {label}"), link_of(part)
        f[label] = inside if link.is_identity else language.named(link.formula(inside, language), "f")
        stretch = "" if link.is_identity else f" * {_stretch(part, inside, f[label], language)}"
        adds.append({name: each + stretch for name, each in _shares(model, part, term, language).items()})
    results = list(response.formulas(f, language).values())
    if isinstance(response, Rate) and response.exposure:
        results.append(f"{results[0]} * {language.count(_exposure(model))}")

    outside, too_low = {}, {}
    for j in sorted(recipe.encoded_in(model.f)):
        if j < len(recipe.encoding.numeric) and (ends := _range(model, j)):
            low, high = (language.number(each) for each in ends + ROUNDING * np.ptp(ends) * np.array([-1, 1]))
            above = language.choice(f"{column(j)} > {high}", "1", "0")
            name = _input_behind(model, recipe.encoding.sources[j])
            outside[name] = language.choice(f"{column(j)} < {low}", "1", above)
    if model.total:
        is_less = f"{language.count(model.total)} < {language.total(_taxa(model))} * {1 - 1e-6}"
        too_low[model.total] = language.named(language.choice(is_less, "1", "0"), "total is too low")
    by_input = {name: [each.get(name, "0") for each in adds] for name in set().union(*adds)}
    return Worked(results, list(f.values()), by_input, outside, too_low)


def _shares(
    model: Exported, part: LinearPart, term: Callable[[int], str], language: Language
) -> dict[str, str]:
    """What each input adds to the sum, against the average row. A product belongs to its factors equally."""
    recipe, shares = model.recipe, defaultdict(list)
    terms = recipe.terms_of(part) or []
    for i in np.flatnonzero(part.coef).tolist():
        for name in (owners := recipe.columns_in(terms[i])):
            moved = f"({term(i)} - {language.number(part.means[i])})"
            shares[_input_behind(model, name)].append(
                f"{language.number(part.coef[i] / len(owners))} * {moved}"
            )
    return {name: language.sum(each) for name, each in shares.items()}


def _stretch(part: LinearPart, inside: str, f: str, language: Language) -> str:
    """A link stretches all of a row's shares alike, so that they still add up."""
    usual = _usual(part)
    moved = f"({inside} - {language.number(usual)})"
    ratio = f"({f} - {language.number(float(link_of(part).apply(np.array(usual))))}) / {moved}"
    return language.named(language.choice(f"{moved} * {moved} > 0", ratio, "0"), "stretch by the link")
