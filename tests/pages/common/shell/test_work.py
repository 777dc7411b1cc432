from streamlit.testing.v1 import AppTest


def squares_page():
    import streamlit as st

    from pages.common.shell.work import compute

    calls = st.session_state.setdefault("_calls", [])
    x = st.number_input("x", value=1)
    st.text(compute("Squaring", x, lambda: calls.append(x) or x * x, keep=2))


def test_each_visitor_keeps_their_most_recently_used_results():
    app = AppTest.from_function(squares_page, default_timeout=60).run()
    for x in [2, 1, 3, 1, 2]:
        assert app.number_input[0].set_value(x).run().text[0].value == str(x * x)
    assert app.session_state["_calls"] == [1, 2, 3, 2]
    other = AppTest.from_function(squares_page, default_timeout=60).run()
    assert other.session_state["_calls"] == [1]
