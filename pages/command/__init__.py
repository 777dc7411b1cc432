"""`modalcore report`: the pages' answers for a file, from a terminal and without Streamlit."""
