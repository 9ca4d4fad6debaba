version: 1
tests:
  - name: counts rings
    steps:
      - action: {name: ring}
      - action: {name: ring}
      - state: {rings: 2}
