name: driverlint
description: Check Muxit, Haptique OS and Skydimo driver packages, with annotations on the lines at fault
author: The driverlint authors
branding:
  icon: cpu
  color: blue

inputs:
  mode:
    description: lint, premium-status, hwtest, or matrix to share the hardware tests out among runners
    default: lint
  paths:
    description: Folders, archives, files or globs, one to a line or separated by spaces
    default: ""
  working-directory:
    description: The folder to run in; the other inputs' paths start there
    default: ""
  config:
    description: The config file, instead of the nearest .driverlint.yaml
    default: ""
  strict:
    description: Fail on warnings too; for premium-status, fail unless every premium driver is ready
    default: "false"
  release:
    description: Treat folders as what ships
    default: "false"
  changed-only:
    description: Check only the packages that the pull request or push touches, and their versions
    default: "false"
  review:
    description: "Also post review comments with suggestions; needs pull-requests: write"
    default: "false"
  sarif:
    description: Write a SARIF report to this file
    default: ""
  junit:
    description: Write a JUnit report to this file
    default: ""
  bench:
    description: For hwtest and matrix, a file that names the only devices to use; the runner's own bench file applies too
    default: ""
  device:
    description: For hwtest, the name of the one device of the bench to use
    default: ""
  args:
    description: More command-line arguments; quotes group words, and nothing is expanded
    default: ""
  token:
    description: The token for review comments
    default: ${{ github.token }}

outputs:
  errors:
    description: The number of errors, or of failed tests
    value: ${{ steps.unix.outputs.errors || steps.windows.outputs.errors }}
  warnings:
    description: The number of warnings
    value: ${{ steps.unix.outputs.warnings || steps.windows.outputs.warnings }}
  packages:
    description: The number of packages checked
    value: ${{ steps.unix.outputs.packages || steps.windows.outputs.packages }}
  ready:
    description: true if every premium driver that was checked is ready
    value: ${{ steps.unix.outputs.ready || steps.windows.outputs.ready }}
  matrix:
    description: In mode matrix, JSON for strategy.matrix; each job has a device, its runner's labels, and paths
    value: ${{ steps.unix.outputs.matrix || steps.windows.outputs.matrix }}
  jobs:
    description: In mode matrix, the number of jobs; GitHub refuses a matrix with none
    value: ${{ steps.unix.outputs.jobs || steps.windows.outputs.jobs }}

# Inputs travel in variables, so none is ever part of a script.
# Windows has a step of its own because a self-hosted runner there may lack bash.
runs:
  using: composite
  steps:
    - id: unix
      if: runner.os != 'Windows'
      shell: bash
      run: |
        binary=$(bash "$GITHUB_ACTION_PATH/action/install.sh")
        exec "$binary" action
      env:
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_RELEASE: ${{ inputs.release }}
        INPUT_CHANGED_ONLY: ${{ inputs.changed-only }}
        INPUT_REVIEW: ${{ inputs.review }}
        INPUT_SARIF: ${{ inputs.sarif }}
        INPUT_JUNIT: ${{ inputs.junit }}
        INPUT_BENCH: ${{ inputs.bench }}
        INPUT_DEVICE: ${{ inputs.device }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_TOKEN: ${{ inputs.token }}
    - id: windows
      if: runner.os == 'Windows'
      shell: powershell
      run: |
        $binary = & "$env:GITHUB_ACTION_PATH/action/install.ps1"
        & $binary action
        exit $LASTEXITCODE
      env:
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_RELEASE: ${{ inputs.release }}
        INPUT_CHANGED_ONLY: ${{ inputs.changed-only }}
        INPUT_REVIEW: ${{ inputs.review }}
        INPUT_SARIF: ${{ inputs.sarif }}
        INPUT_JUNIT: ${{ inputs.junit }}
        INPUT_BENCH: ${{ inputs.bench }}
        INPUT_DEVICE: ${{ inputs.device }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_TOKEN: ${{ inputs.token }}
