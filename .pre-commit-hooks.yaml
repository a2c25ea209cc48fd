- id: relang-check
  name: relang check
  description: Find every error in relang models.
  entry: relang check
  language: python
  files: \.rel$

- id: relang-fmt
  name: relang fmt
  description: Lay out relang models in the canonical way.
  entry: relang fmt
  language: python
  files: \.rel$
