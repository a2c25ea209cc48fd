"""The design-review report: one document, laid out as HTML or as Markdown."""
