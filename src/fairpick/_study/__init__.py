"""The study: every option, declared once, and the forms that it takes in Python, TOML and JSON.

It loads no heavy library, so that `--help` is quick.
"""
