"""Every notebook runs, and shows what its text says that it shows."""

import re
from itertools import pairwise

import nbformat
import pytest

from tests.notebook_runner import FOLDER, NOTEBOOKS, execute, kernel, read, stored

LAQUILA = "sequences/horus_20090406_m6.3.csv.gz"
BOTH_CORRECTIONS_WORK = "all(near(a, 2.2, 0.1) for a in study.etas.to_dataframe()['alpha'][1:])"
#: Conditions on a notebook's own names. If one fails, read that notebook's text again.
CLAIMS = {
    "01-tour": [
        "0.4 < len(example.missing) / len(example.truth) < 0.5",
        "near(study.etas.observed.alpha, 1.05, 0.05)",
        BOTH_CORRECTIONS_WORK,
        "cf.Study(example, g=5.5).etas_fit('replenished').alpha < 1.6",
        "cf.Study(example, g=5.5).assessment.trust == 'doubtful'",
        "near(cf.Study(example, g=4.0).etas_fit('censored').alpha, 2.2, 0.05)",
        "near(study.forecast('observed').median / study.forecast('observed').compare("
        "study.catalog).count, 0.25, 0.07)",
    ],
    "02-seeing-the-gap": [
        "near(cf.estimate_b(catalog, mc).value, 0.8, 0.005)",
        "near(study.mc_by('lilliefors').value, 2.2, 0.11)",
        "study.completeness.gaps(2, 0, 365)"
        " and not cf.Study(cf.example('complete', seed=6)).completeness.gaps(2, 0, 365)",
        "b_values.loc['first day', 'classic'].startswith('0.3')",
        "all(near(float(b[:4]), 1, 2 * float(b[-4:])) for b in b_values['positive'])",
    ],
    "03-bepit": [
        "low < len(example.missing) == 3760 < high",
        "len(study.replenishment.iterations) > 4",
        "near((high - low) / (high + low), 0.25, 0.04)",
        "near(added[1.0] / lost, 1, 0.25)",
        "added[0.9] / added[1.0] < 0.77 and added[1.1] / added[1.0] > 1.25",
    ],
    "04-restore": [
        "near(study.replenishment.added_count / 3760, 1.25, 0.06)",
        "1 < study.count_ensemble.interval('added', 0.9)[0] / 3760 < 1.1",
        "near(cf.Study(method='restore', boundary='helmstetter').replenishment.added_count / 3760,"
        " 1, 0.1)",
    ],
    "05-etas": [
        "near(study.sweep.compare('alpha').loc[3.6, 'observed'], 2.2, 0.1)",
        "np.ptp(study.sweep.compare('alpha').loc[:3.55, 'censored']) < 0.25",
        "study.etas.observed.k > 10 * example.parameters.k",
        "near(quiet.residuals('censored').quiescence.start, 137, 2)",
        "120 < study.residuals('observed').quiescence.start < 125",
        "not (study.residuals('replenished').quiescence or study.residuals('censored').quiescence)",
    ],
    "06-censored-etas": [
        "study.posterior('observed').interval('alpha')[1] < 1",
        "near(study.posterior('censored').draws['alpha'].mean(), 2.05, 0.08)",
        "near(run_ins.loc[501, 'α']['dropped'], 2.29 / 2, 0.15)",
        "(run_ins['α'].drop(501) - 2.29).abs().max(axis=None) < 0.1",
        "near(run_ins.loc[501, 'α']['history'], 2.29, 0.1)",
        "near(run_ins.loc[500, 'error of μ'].min() / run_ins.loc[0, 'error of μ'].max(), 3, 0.5)",
        "near(errors.iloc[1, 1] / errors.iloc[3, 1], 1.85, 0.25)",
        "near(errors.iloc[2, 1], errors.iloc[3, 1], 0.015)",
    ],
    "07-hawkes": [
        "fits['etas'].tail_probability(9, [0.1]).low > example.hawkes.tail_probability(9, [0.1])",
        "fits['nonparametric'].tail_probability(9, [0.1]).mean + 0.1"
        " < fits['nonparametric'].tail_probability(4.5, [0.1]).mean",
    ],
    "08-eruptions": ["len(record) + low < len(source.truth) == 86 < len(record) + high"],
    "09-your-catalog": [
        "before.p_r < 0.01 and after.p_r > 0.1",
        BOTH_CORRECTIONS_WORK.replace("0.1)", "0.2)"),
        "(cf.read_catalog(folder / 'replenished.csv').added == study.replenished.added).all()",
    ],
    "10-which-number": [
        "np.ptp(single['α']) > 3 * single['standard error'].mean()",
        "near(answer.alpha, 2.25, 0.01)",
        "np.round(answer.interval('alpha'), 1).tolist() == [2.0, 2.5]",
        "'sound' not in [graded.trust for graded in grades.values()]",
    ],
    "11-forecast": [
        "near(week.chance(6), 0.2, 0.05)",
        "learning['high'].iloc[0] > 100 * learning['low'].iloc[0]",
        "near(learning['high'].iloc[-1] / learning['low'].iloc[-1], 10, 4)",
        "replay.relative_error > 1 > surprise.relative_error",
    ],
    "12-national-catalog": [
        "table.loc['whole country', 'grade'] == 'doubtful'",
        "0.83 < table.loc['whole country', 'low'] < table.loc['whole country', 'high'] < 1.19",
        "'is 0.83, and elsewhere it is 1.19' in cf.exercise('sequence', 100).reveal()",
        "near(sequences[0].time - sequences[1].time, 10, 0.5)",
    ],
    "13-declustering": [
        "table.loc['gardner_knopoff', 'kept'] < table.loc['truth', 'kept'] / 2",
        "table.loc['gardner_knopoff', 'b'] < table.loc['truth', 'b'] - 0.05",
        "near(table.loc['stochastic', 'kept'] / table.loc['truth', 'kept'], 1, 0.06)",
        "near(table.loc['stochastic', 'share right'], 0.9, 0.03)",
        "(calibration['chance'] - calibration['truly background']).abs().max() < 0.07",
    ],
    "practical": ["low < forecast.median < high"],
    "exercises": ["not task.check(answer)", "panel.task().question == task.question"],
}
#: What a panel may say in place of a plot.
EXPECTED_SENTENCES = {"07-hawkes": "Press Start", "12-national-catalog": "This catalog holds"}


@pytest.fixture(scope="module")
def shared_kernel():
    """One for all, since starting a kernel takes longer than most of the notebooks do."""
    with kernel() as manager:
        yield manager


def outputs_of(notebook, manager, folder, claims=(), expected="\0"):
    checks = [
        "import numpy as np",
        "from catalogfill_widgets.errors import muted_warnings",
        "near = lambda value, target, allowed: abs(value - target) <= allowed",
        f"assert all(text.startswith({expected!r}) for text in problems), problems",
        # Some claims are about settings that rightly warn.
        *(f"with muted_warnings(): assert {claim}, {claim!r}" for claim in claims),
    ]
    outputs = execute(notebook, manager, folder, then="\n".join(checks))
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    return outputs


@pytest.mark.parametrize("name", CLAIMS)
def test_a_notebook_runs_without_a_warning_and_bears_out_its_text(name, shared_kernel, tmp_path):
    expected = EXPECTED_SENTENCES.get(name, "\0")
    outputs = outputs_of(read(name), shared_kernel, tmp_path, CLAIMS[name], expected)
    kinds = {kind for output in outputs for kind in output.get("data", ())}
    assert "application/vnd.jupyter.widget-view+json" in kinds
    for live, still in pairwise(output.get("data", {}) for output in outputs):
        if "application/vnd.jupyter.widget-view+json" in live:
            assert len(still["text/plain"].splitlines()) > 1
            assert "image/png" in still or name in EXPECTED_SENTENCES


@pytest.mark.parametrize(
    ("name", "catalog"),
    [
        ("02-seeing-the-gap", "catalogs/miyagi2003.csv"),
        ("10-which-number", "sequences/jma_20050320_m7.0.csv.gz"),
        ("13-declustering", "space/italy_2005_2013.csv.gz"),
    ],
)
def test_a_tutorial_runs_to_its_end_on_a_real_catalog(
    name, catalog, shared_kernel, shared_data, tmp_path
):
    check = "assert not any(text.startswith('Unexpected') for text in problems), problems"
    assert execute(read(name, shared_data / catalog), shared_kernel, tmp_path, then=check)


@pytest.mark.parametrize(
    ("name", "number", "count"),
    [("solutions", 0, 12), ("solutions", 20_261_017, 12), ("practical-solutions", 23, 4)],
)
def test_every_worked_solution_passes(name, number, count, shared_kernel, tmp_path, request):
    is_real = name.startswith("practical")
    notebook = read(name, is_real and request.getfixturevalue("shared_data") / LAQUILA)
    first = notebook.cells[1]
    assert "my_number = 0" in first.source
    first.source = first.source.replace("my_number = 0", f"my_number = {number}")
    outputs = execute(notebook, shared_kernel, tmp_path)
    verdicts = [output.data["text/plain"][:6] for output in outputs if "data" in output]
    assert verdicts == ["Right."] * count


def test_a_panel_that_fails_in_the_background_is_noticed(shared_kernel, tmp_path):
    code = "import catalogfill_widgets as cf\npanel = cf.CatalogPanel()\n"
    code += "panel.watch(lambda snapshot: 1 / 0).set_active(True)"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    (output,) = execute(notebook, shared_kernel, tmp_path, then="print(*problems)")
    assert output.text.startswith("Unexpected ZeroDivisionError")


def test_no_notebook_is_left_out():
    assert sorted([*CLAIMS, "solutions", "practical-solutions"]) == NOTEBOOKS


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_stored_clean_and_its_links_lead_somewhere(name):
    notebook = stored(name)
    nbformat.validate(notebook)
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert notebook.metadata.kernelspec.name == "python3"
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert "**simulated**" in notebook.cells[0].source
    assert [link for link in re.findall(r"\]\((.+?)\)", text) if not (FOLDER / link).exists()] == []
