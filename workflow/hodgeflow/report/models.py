"""The methods of the models."""

from hodgeflow.prose import count, paragraph, series
from hodgeflow.report.citations import cite
from hodgeflow.report.facts import Facts
from hodgeflow.study.design.describe import selection
from hodgeflow.study.design.question import Question, further_measures
from hodgeflow.study.design.rivals import CHANCE
from hodgeflow.study.design.trial import HINT, KEPT, KEPT_IF_SUSPECT
from hodgeflow.study.measures import MEASURES


def describe_models(facts: Facts) -> list[str]:
    return [_test(facts), _rivals(), *(_model(facts, name) for name in facts.config["models"])]


def _test(facts: Facts) -> str:
    return (
        "Linear models had one value or contrast per subject. Each subject was divided by an SD "
        "that was fitted log-linearly to the design, and the two-sided p was the larger of those "
        "from permuting and from flipping the signs of the tested terms, by Smith's method "
        f"{cite('winkler2014')}. A mean within subjects was tested by sign flips, allowing for "
        "skew. All rearrangements were enumerated if there were at most "
        f"{facts.config['inference']['permutations']:,}, and otherwise that many were drawn. Each "
        "model tested the latency of each region and of any networks, in the subjects who had a "
        "value there, and two properties of the whole map: its pattern, by the length of the "
        "effect after whitening with the maps' regularised covariance, and its amplitude, each "
        "subject's projection on the mean map of the others. These were corrected as one family "
        f"({facts.results.significance}), in which each kind of test had an equal share. The t "
        "and F that we report are those of the ordinary model, so p does not follow from them. The "
        "95% intervals are uncorrected, and nothing was corrected across models."
    )


def _rivals() -> str:
    return (
        "A significant effect on timing was tested again on latencies from cross-spectra whose "
        "eigenvalues had been saturated, so that no widely shared signal dominated them. It "
        f"counted as confounded unless those kept {KEPT:.0%} of it with an uncorrected "
        f"p ≤ {CHANCE:g} (for the pattern, p ≤ {HINT:g} at any size). Where the tested term had an "
        "effect on zero-lag coupling, the spectrum or spikes, or may have moved the two kinds of "
        f"latency apart (p ≤ {HINT:g}), it had to keep {KEPT_IF_SUSPECT:.0%} and pass the "
        "correction in them. It also counted as confounded if it was lost on adjusting in turn for "
        "head motion, the TR, an upstream step or a categorical column of the participants table "
        "that was related to the tested term, other than a mere subdivision of it, or if slice "
        "timing was on record as uncorrected."
    )


def _tested(question: Question, effect: str, omnibus: bool) -> str:
    if len(question.terms) > 1:
        return f"the interaction {effect}"
    if omnibus:
        return effect
    if question.times:
        return f"the {effect}"
    if effect.startswith("per unit"):
        return f"the slope {effect}"
    return f"the difference {effect}"


def _model(facts: Facts, name: str) -> str:
    question = Question(name, facts.config["models"][name])
    design = facts.results.notes(f"models/{name}/design.tsv")[1][0].details
    paired, blocks = not design["between"], design["blocks"]
    further = [MEASURES[measure].meaning for measure in further_measures(question.model)]
    what = _tested(question, design["effect"], bool(design["pairs"]))
    within = "slope over their own visits" if question.times else "contrast"
    return paragraph(
        f"Model {name} tested {what} {'within each of' if paired else 'in'} "
        f"{count(design['subjects'], 'subject')}.",
        further and f"As a second family, it was also fitted to {series(further)}.",
        question.where and f"It took only the data where {selection(question)}.",
        question.times
        and "The times were "
        f"{series([f'{time:g} for {visit}' for visit, time in question.times.items()])}.",
        design["within"]
        and f"Each measure was computed separately for each {series(design['within'])}, and each "
        f"subject's {within} entered the model.",
        len(design["between"]) > 1 and "Both main effects were included.",
        question.covariates and f"It adjusted for {series(question.covariates)}.",
        design["pairs"]
        and f"The statistic was F, and the {design['pairs']} pairwise contrasts were also "
        "corrected for their number.",
        paired and "The signs of the differences were flipped.",
        blocks and paired and f"Subjects of the same {blocks} were flipped together.",
        blocks and not paired and f"Subjects of the same {blocks} were treated as related.",
        question.forming_p
        and f"Edges whose flow had a parametric p below {question.forming_p:g} were joined where "
        "they shared a region, and each cluster's number of edges was compared with the largest "
        f"in each rearrangement (the network-based statistic) {cite('zalesky2010')}.",
    )
