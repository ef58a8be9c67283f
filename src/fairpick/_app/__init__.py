"""The workbench: a local web application on the public API. docs/how-to/workbench.md describes it."""
