"""The workbench in the browser: one more thin way in. docs/app.md describes it.

`server` starts it, and `guard` keeps others out. Each module of `screens` has the pages of one task. The screens keep
working copies of cases (`drafts`), and turn forms into commands of the command line, which wait in a queue (`jobs`).
Nothing is solved in this process.
"""
