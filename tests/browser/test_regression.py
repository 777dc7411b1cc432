from pathlib import Path

import numpy as np
import pandas as pd
import pytest


def download(visitor, label):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=label).filter(visible=True).click()
    return Path(started.value.path())


@pytest.mark.slow
def test_from_the_stars_to_the_simulation_and_its_downloads(visitor):
    assert "log_light" in visitor.open("regression").answer
    assert "True mode" in visitor.click("Skewed errors").text
    assert visitor.query["data"] == ["shoulder"]

    modal = pd.read_csv(download(visitor, "Results (CSV)"))["modal"]
    assert f"{modal[1]:.2f}" in visitor.answer
    rows = pd.read_csv(download(visitor, "Rows with residuals"))
    np.testing.assert_allclose(rows.y - rows.y_residual, modal[0] + modal[1] * rows.x)
    namespace = {}
    exec(download(visitor, "Script").read_text(), namespace)
    np.testing.assert_allclose(namespace["result"].parameters[0], modal)
