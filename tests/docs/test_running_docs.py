"""The README's training is in a file of its own, so that another worker can take it."""

import pytest

from tests.support.page_runner import run_page
from tests.support.pages import CONTRIBUTING, DOCS, name_of, read_page


def has_code_to_run(path):
    blocks = [] if path == CONTRIBUTING else read_page(path).blocks
    return any(each.language in ("sh", "python") and not each.is_marked for each in blocks)


@pytest.mark.long
@pytest.mark.parametrize("path", list(filter(has_code_to_run, DOCS)), ids=name_of)
def test_a_page_runs(path, tmp_path):
    run_page(path, tmp_path)
