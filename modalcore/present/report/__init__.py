"""The report: results as one HTML file that opens offline. Nothing here uses Streamlit."""
