# pre-commit passes no deleted files, so each hook always runs, once, and asks git what changed.
- id: driverlint
  name: driverlint
  description: Check the driver packages that the commit touches
  entry: driverlint hook
  language: golang
  always_run: true
  pass_filenames: false

- id: driverlint-fix
  name: driverlint --fix
  description: The same, and apply the fixes that have one right answer
  entry: driverlint hook --fix
  language: golang
  always_run: true
  pass_filenames: false

- id: driverlint-premium
  name: driverlint premium-status
  description: Fail unless the premium Muxit drivers that the commit touches are ready
  entry: driverlint hook --premium
  language: golang
  always_run: true
  pass_filenames: false

- id: driverlint-system
  name: driverlint
  description: Like driverlint, with a binary that is already installed
  entry: driverlint hook
  language: system
  always_run: true
  pass_filenames: false
