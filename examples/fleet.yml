# A workflow with a job for each device, on the runner that has it. It expects a file like bench.yaml at .github/bench.yaml.
name: hardware
on: [push, workflow_dispatch]
permissions:
  contents: read
jobs:
  plan:
    runs-on: ubuntu-latest
    outputs:
      matrix: ${{ steps.plan.outputs.matrix }}
      jobs: ${{ steps.plan.outputs.jobs }}
    steps:
      - uses: actions/checkout@v5
      - id: plan
        uses: driverlint/driverlint@main
        with:
          mode: matrix
          bench: .github/bench.yaml
          changed-only: true

  test:
    name: ${{ matrix.device }}
    needs: plan
    if: needs.plan.outputs.jobs != '0' # GitHub refuses an empty matrix
    strategy:
      fail-fast: false # one device's failure must not interrupt another's test
      matrix: ${{ fromJSON(needs.plan.outputs.matrix) }}
    runs-on: ${{ matrix.labels }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: driverlint/driverlint@main
        with:
          mode: hwtest
          bench: .github/bench.yaml
          device: ${{ matrix.device }}
          paths: ${{ matrix.paths }}
