import numpy as np
import pandas as pd


def test_from_the_stars_to_the_simulation_and_its_downloads(visitor):
    assert "log_light" in visitor.open("regression").answer
    assert "True mode" in visitor.click("Skewed errors").text
    assert visitor.query["data"] == ["shoulder"]

    modal = pd.read_csv(visitor.download("Results (CSV)"))["modal"]
    assert f"{modal[1]:.2f}" in visitor.answer
    rows = pd.read_csv(visitor.download("Rows with residuals"))
    np.testing.assert_allclose(rows.y - rows.y_residual, modal[0] + modal[1] * rows.x)
    namespace = {}
    exec(visitor.download("Script").read_text(), namespace)
    np.testing.assert_allclose(namespace["result"].parameters[0], modal)
