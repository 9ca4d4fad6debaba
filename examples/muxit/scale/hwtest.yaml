version: 1
device: {protocol: serial, vid: 0x1209, pid: 0x0004, baud: 9600}
config:
  port: ${device.path}
simulator:
  - {when: {text: "T\n"}, goto: tared, reply: {text: "OK\n"}}
  - {when: {text: "W\n"}, in: tared, reply: {text: "0.0\n"}}
  - {when: {text: "W\n"}, reply: {text: "12.5\n"}}
tests:
  - name: tares
    steps:
      - action: {name: tare, returns: OK}
      - get: {property: weight, min: -0.1, max: 0.1}
  - name: says when the scale is silent
    steps:
      - fault: absent
      - action: {name: tare, fails: did not answer}
        timeout: 10s
