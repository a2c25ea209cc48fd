"""Presentation: text, JSON, CSV, plots and the review report. No arithmetic on the model."""
