"""The workbench: a page in the browser that edits a case file, and the local server behind it."""
