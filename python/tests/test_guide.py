"""The examples of the guide, the docstrings and the notebook."""

import doctest
from pathlib import Path

import dataword
import nbformat
from nbclient import NotebookClient


def test_the_guide_prints_what_it_says(spark):
    # An empty line in place of each fence ends the output that an example expects.
    text = Path("docs/python.md").read_text().replace("\n```\n", "\n\n")
    guide = doctest.DocTestParser().get_doctest(text, {"spark": spark}, "guide", "python.md", 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.DocTestRunner(optionflags=flags).run(guide)
    assert tried > 20
    assert not failed


def test_the_docstring_prints_what_it_says():
    assert doctest.testmod(dataword)[:2] == (0, 3)


def test_the_notebook_runs_to_a_table_of_violations():
    notebook = nbformat.read("examples/fines.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, startup_timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    pages = [output["data"].get("text/html", "") for output in outputs if "data" in output]
    assert any("<strong>violated</strong>" in page for page in pages)
