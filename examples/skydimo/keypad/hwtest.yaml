version: 1
simulator:
  - {when: {feature: 0}, reply: {hex: "00 50 41 44 00*61"}}
expect: {device_type: keypad, outputs: {keys: {type: matrix, size: 4}}}
tests:
  - name: one key, then dark at the end
    steps:
      - sent: {hex: "00 01 00*63", exact: true}
      - frame: ["#102030", "#000000"]
      - sent: {hex: "00 0B 10 20 30 00*60", exact: true}
      - shutdown: true
      - sent: {hex: "00*65", exact: true}
