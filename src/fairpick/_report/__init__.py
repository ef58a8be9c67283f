"""Explanations, plots, frames and the HTML page."""
