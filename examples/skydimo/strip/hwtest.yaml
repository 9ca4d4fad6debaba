version: 1
simulator:
  - {when: {text: "ID?"}, reply: {text: "STRIP2\n"}}
expect: {model: Strip 2, outputs: {out1: {type: linear, size: 2}}}
tests:
  - name: red, then dark at the end
    steps:
      - frame: ["#FF0000", "#000000"]
      - sent: {hex: "A5 ?? FF 00*5", exact: true}
      - shutdown: true
      - sent: {hex: "A5 ?? 00*6"}
variants:
  stranger: {simulator: [], expect: {claimed: false}, tests: []}
