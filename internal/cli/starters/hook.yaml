repos:
  - repo: https://github.com/driverlint/driverlint
    rev: main # "pre-commit autoupdate" pins it
    hooks:
      - id: driverlint
        verbose: true # or pre-commit hides warnings
