"""The methods paragraph, for a manuscript."""

from __future__ import annotations

from typing import Any

from .._abundances.pipelines import changes_columns
from .._backfit.schemes import Iterate
from .._messages import counted, quoted, significant
from .._result.facts import Facts
from ..learners import Lasso, Learner, XGBoost
from .effects import effects_method
from .sentences import single_pass

_TUNED = {
    "max_depth": "the trees' depth",
    "n_rounds": "the number of rounds",
    "learning_rate": "the learning rate",
}
_PROTOCOLS = {
    "whole": "Each fold ran the whole algorithm on its training rows.",
    "stepwise": "For scoring, each step's fitted values were replaced by their cross-validated average, "
    "as in the paper. This stepwise protocol leaks a little information between folds, and the final model, "
    "which comes from ordinary backfitting, is not quite the one that it scores.",
}


def methods_paragraph(facts: Facts) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in facts.result.versions.items())
    software = f"The random seed was {facts.run.random_state}. Software: {versions}."
    return " ".join([*_model(facts), *_validation(facts), software])


def features_in_words(features: Any) -> str:
    steps = [step for _, step in features.steps] if hasattr(features, "steps") else [features]
    return ", then ".join(_step_in_words(step) for step in steps)


def _step_in_words(step: Any) -> str:
    match type(step).__name__ if type(step).__module__.startswith("dpm_interp") else None:
        case "RelativeAbundance":
            return "conversion to relative abundances"
        case "PrevalenceFilter":
            level = f" above {step.detection:g}" if step.detection else ""
            return f"removal of taxa present{level} in under {100 * step.min_prevalence:g}% of samples"
        case "LogAbundance":
            return "a log transform"
        case "CLR":
            return "the centred log-ratio transform"
        case "HFE":
            return "hierarchical feature engineering (Oudah and Henschel, 2018)"
    return type(step).__name__


def _learner_in_words(learner: Learner, solver: str | None) -> str:
    if type(learner) is Lasso:
        return f"a lasso ({'glmnet' if solver == 'glmnet' else 'scikit-learn'})" if solver else "a lasso"
    if not isinstance(learner, XGBoost):
        arguments = [
            f"{k}={v}" for k, v in learner.get_params(deep=False).items() if isinstance(v, int | float | str)
        ]
        return learner.label + (f" ({', '.join(arguments)})" if arguments else "")
    run = learner.offer_tuning().as_run()
    settings = [
        f"depth {run.max_depth}",
        counted(run.n_rounds, "round"),
        f"learning rate {run.learning_rate:g}",
    ]
    settings += [f"{learner.max_bin} bins"] if learner.max_bin else []
    settings += [f"{learner.subsample:.0%} of rows per tree"] if learner.subsample else []
    settings += [f"{learner.colsample:.0%} of columns per split"] if learner.colsample else []
    return f"gradient-boosted trees (xgboost; {', '.join(settings)})"


def _model(facts: Facts) -> list[str]:
    fit = facts.fit
    f = facts.axis.f_in_words(_learner_in_words(fit.interpretable, facts.run.solver))
    rows = counted(facts.run.n_rows, "weighted row" if facts.run.weighted else "row")
    sentences = [
        f"We modelled {facts.predicted} from {counted(facts.run.n_features, 'predictor')} in {rows} as "
        "f(x) + g(x), the double penalty model of Wang and Zhou (2022, Mathematics 10:4532), "
        f"where f was {f} and g was {_learner_in_words(fit.flexible, None)}.",
        f"The parts were fitted by backfitting, for at most {counted(fit.scheme.max_iter, 'iteration')} "
        f"with a relative tolerance of {fit.scheme.tol:g}."
        if isinstance(fit.scheme, Iterate)
        else f"The parts were fitted {single_pass(fit)}.",
    ]
    if facts.family.method:
        sentences.append(facts.family.method)
    if "start" in facts.family.columns(facts.held_out.y):
        sentences.append("Each row was at risk only after its start.")
    if strata := facts.run.strata:
        sentences.append(f"Each of {len(strata)} strata had its own baseline hazard.")
    if fit.keep:
        sentences.append(f"f always held {quoted(fit.keep, 20)}, without a penalty.")
    if fit.orthogonal:
        sentences.append("After each step, g was made orthogonal to f's terms on the training rows.")
    if steps := _within_folds(facts):
        sentences.append(f"Within each training fold, {'; '.join(steps)}.")
    return sentences


def _within_folds(facts: Facts) -> list[str]:
    encoding, most = facts.recipe.encoding, getattr(facts.fit.flexible, "max_columns", None)
    steps = []
    if changes_columns(facts.recipe.features):
        steps.append(f"predictors were prepared by {features_in_words(facts.recipe.features)}")
    if encoding.with_gaps:
        steps.append("f took the median (for a category, its frequency) and an indicator for missing values")
    if most is not None and len(encoding.names) > most:
        steps.append(f"the trees got the {most} most informative columns")
    return steps + facts.axis.search_in_words()


def _validation(facts: Facts) -> list[str]:
    family, n_groups = facts.family, facts.run.n_groups
    folds = f"{facts.run.n_folds}-fold cross-validation"
    if facts.run.classes if facts.run.stratified is None else facts.run.stratified:
        folds = f"stratified {folds}"
    if facts.result.by_fold is not None:
        folds = f"cross-validation that held out each of {facts.run.n_folds} sites in turn"
    grouped = f", keeping each of {n_groups:,} groups in one fold" if n_groups else ""
    is_line, where = facts.run.on_line is not False, f"at λg = {significant(facts.best['lambda_g'])}"
    where = f"on the line log10 λf + log10 λg = {significant(facts.result.c)}" if is_line else where
    choice = facts.axis.choice_in_words(
        facts.best, facts.run.tolerance, family.error, facts.run.on_line is not None
    )
    chosen = [_TUNED[name] for name in facts.run.tuned]
    if facts.run.on_residuals_found:
        chosen.append("the trees' target")
    elif facts.run.one_pass_found:
        chosen.append("the single pass")
    chosen += ["the range of λf"] * facts.run.range_found + [
        "the line's constant" if is_line else "the penalty λg"
    ] * facts.run.c_found
    optimism = "so the scores are mildly optimistic"
    if facts.run.nested:
        optimism = "and for the headline scores, again inside each of as many outer folds"
    choices = f"{', '.join(chosen)} and the point were" if chosen else "the point was"
    return [
        f"We scored {facts.axis.points_in_words(facts.result.table, where)}, by "
        f"{counted(facts.run.n_repeats, 'repeat')} of {folds}{grouped}.",
        _PROTOCOLS[facts.run.protocol],
        f"{choice}, and refitted it on all rows.",
        *facts.axis.exceptions_in_words(facts.result.table),
        f"R² is the share of {family.explained} explained, averaged over the repeats. "
        f"Its 95% intervals come from resampling {'groups' if n_groups else 'rows'} of the held-out "
        "predictions, widened for the overlap of the training sets and the error of the fitted mean.",
        f"{choices[0].upper()}{choices[1:]} chosen by cross-validation on all rows, {optimism}.",
        *_assessment(facts),
    ]


def _assessment(facts: Facts) -> list[str]:
    sentences = ["Calibration was assessed on the held-out predictions, averaged over the repeats."]
    if facts.held_out.sites is not None:
        sentences.append(
            "Scores, calibration slopes and stability compared rows only within a site, with a level for "
            "each site. The sites' own scores were combined by random effects (Paule and Mandel)."
        )
    if facts.result.by_column is not None and len(facts.result.by_column):
        sentences.append(
            "A column was called firm by a Wald test of its terms in an unpenalised fit, at a false "
            "discovery rate of 1% over all candidate columns (Benjamini and Hochberg), and its interval "
            "was widened for that selection (Benjamini and Yekutieli)."
        )
    if facts.terms["stability"].notna().any():
        sentences.append(
            "A term's stability is the share of random splits into halves in which f, fitted to each half "
            "alone, used the term's columns in both."
        )
    return sentences + effects_method(facts)
