"""The Data page and the choice of data, without a browser."""

import asyncio
import io
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from starlette.formparsers import MultiPartParser
from starlette.requests import Request

from tests.pages.screen import upload


def rows(app):
    return app.dataframe[-1].value


def test_it_opens_on_old_faithful_with_its_credit(open_page):
    app = open_page("data")
    assert rows(app).shape == (272, 2)
    assert any("Härdle" in text.value for text in app.markdown)


def test_data_and_columns_come_from_the_url_and_go_to_it(open_page):
    app = open_page("data", data="penguins", columns=["body_mass_g"])
    assert app.multiselect(key="columns").value == ["body_mass_g"]
    app.selectbox(key="data").select("rivers").run()
    assert app.query_params == {"data": "rivers"}
    app.selectbox(key="data").select("penguins").run()
    assert app.query_params == {"data": "penguins", "columns": "body_mass_g"}


def test_a_new_sample_has_the_next_seed_and_a_link_gives_it_again(open_page):
    app = open_page("data", data="gamma", data_n="40", data_d="2")
    first = rows(app)
    next(button for button in app.button if button.label == "New sample").click().run()
    assert app.query_params["data_seed"] == "2"
    assert rows(app).shape == (40, 2)
    assert not rows(app).equals(first)
    assert rows(open_page("data", **app.query_params)).equals(rows(app))


def test_the_mixture_comes_from_the_url_and_grows_with_its_dimension(open_page):
    app = open_page("data", data="mixture", data_mixture=["1 100 0.001"])
    app.number_input(key="data_d").set_value(2).run()
    assert rows(app).mean().tolist() == pytest.approx([100, 100], abs=1e-3)


@pytest.mark.parametrize(
    "query",
    [
        {"data": "../../etc"},
        {"data": "paper", "data_n": "1000000000000"},
        {"data": "paper", "data_seed": "-1"},
        {"data": "gamma", "data_d": "11"},
        {"data": "mixture", "data_mixture": "1 0 0"},
        {"columns": "![x](absent)"},
        {"columns": [f"x{i}" for i in range(21)]},
    ],
    ids=str,
)
def test_a_bad_value_in_the_url_is_refused_aloud(open_page, query):
    app = open_page("data", **query)
    refused = list(query)[-1]
    assert f"`{refused}=" in app.warning[0].value
    assert refused not in app.query_params
    assert len(rows(app)) in (272, 500)


def test_a_link_made_with_an_upload_waits_for_the_file(open_page):
    app = open_page("data", data="upload", columns="b", data_decimal=",")
    assert "Upload the file again" in app.warning[0].value
    upload(app, "mine.csv", b"a\tb\n5\t1,234\n9\t2,500\n")
    assert not app.warning
    assert app.multiselect(key="columns").value == ["b"]
    assert rows(app)["b"].tolist() == [1.234, 2.5]


def test_reading_options_change_the_table_and_a_bad_one_keeps_it(open_page):
    app = upload(open_page("data"), "mine.csv", "é\n1,234\n2,500\n".encode("cp1252"))
    assert rows(app)["é"].tolist() == [1234, 2500]
    decimal = app.selectbox(key="data_decimal")
    decimal.set_value(decimal.options.index("comma")).run()
    assert rows(app)["é"].tolist() == [1.234, 2.5]
    encoding = app.selectbox(key="data_encoding")
    encoding.set_value(encoding.options.index("UTF-8")).run()
    assert "not valid UTF-8" in app.error[0].value
    assert rows(app)["é"].tolist() == [1.234, 2.5]


def test_choosing_a_sheet_and_a_header_row(open_page):
    book = io.BytesIO()
    with pd.ExcelWriter(book, engine="openpyxl") as writer:
        pd.DataFrame({"a": [1.5] * 6}).to_excel(writer, sheet_name="One", index=False)
        pd.DataFrame({7: [2.5, 3.5]}).to_excel(writer, sheet_name="Two", index=False)
    app = upload(open_page("data"), "book.xlsx", book.getvalue())
    app.selectbox(key="data_sheet").set_value(2).run()
    app.number_input(key="data_header_row").set_value(1).run()
    assert rows(app).to_dict("list") == {"7": [2.5, 3.5]}


def test_pasted_cells(open_page):
    app = open_page("data")
    app.text_area[0].set_value("höhe\tgewicht\n1,70\t65\n1,82\t80,5")
    next(button for button in app.button if "pasted" in button.label).click().run()
    assert rows(app).to_dict("list") == {"höhe": [1.7, 1.82], "gewicht": [65, 80.5]}


def test_one_visitor_never_sees_the_upload_of_another(open_page):
    upload(open_page("data"), "secret.csv", b"x\n1.5\n2.5\n")
    other = open_page("data", data="upload")
    assert "secret" not in str(other.selectbox(key="data").options)
    assert not other.dataframe
    assert "Upload the file again" in other.warning[0].value


@pytest.mark.parametrize(
    ("page", "query"), [("data", {}), ("simulation", {"study": "The whole paper"})]
)
def test_the_web_server_keeps_a_large_upload_off_the_disk(open_page, monkeypatch, page, query):
    monkeypatch.setattr(MultiPartParser, "spool_max_size", 2**20)
    open_page(page, **query)
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", lambda _: pytest.fail("On disk"))
    part = b'--b\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n'
    headers = [(b"content-type", b"multipart/form-data; boundary=b")]

    async def receive():
        return {"type": "http.request", "body": part + b"1\n" * 2_000_000 + b"\r\n--b--\r\n"}

    async def size_of_upload():
        async with Request({"type": "http", "headers": headers}, receive).form() as form:
            return form["f"].size

    # On a thread of its own, as Playwright may hold this one's event loop.
    with ThreadPoolExecutor() as pool:
        assert pool.submit(asyncio.run, size_of_upload()).result() == 4_000_000


def test_another_file_forgets_the_earlier_ones_columns_and_smoothing(open_page):
    def table(names):
        return f"{names}\n".encode() + b"".join(b"%d.5,%d.1\n" % (i, i * i % 7) for i in range(30))

    app = upload(open_page("regression"), "first.csv", table("a,b"))
    app.multiselect(key="data_y").set_value(["a"]).run()
    app.select_slider("smoothing").set_value(20.0).run()
    upload(app, "second.csv", table("c,d"))
    assert not app.warning
    assert app.multiselect(key="data_y").value == ["d"]
    assert app.select_slider("smoothing").value == 1
