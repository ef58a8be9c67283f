"""The workbench: a local web application on the public API. docs/workbench.md describes it."""
