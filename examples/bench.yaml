# The examples' made-up devices, on two runners. Try: driverlint hwtest --matrix --bench examples/bench.yaml examples
version: 1
devices:
  strip-a: {serial: A0001, packages: [example_strip], labels: [self-hosted, lighting]}
  strip-b: {serial: A0002, packages: [example_strip], labels: [self-hosted, lighting]}
  keypad: {usb: 1-1.4, vid: 0x1209, pid: 0x0002, labels: [self-hosted, lighting]}
  lamp: {host: 127.0.0.1, port: 4000, packages: [EXAMPLE_LAMP], labels: [self-hosted, lighting]}
  pump: {serial: P17, vid: 0x1209, pid: 0x0003, labels: [self-hosted, workshop]}
  scale: {usb: 1-2, vid: 0x1209, pid: 0x0004, labels: [self-hosted, workshop]}
  laser: {serial: L4, packages: [example/laser], labels: [self-hosted, workshop]}
  blind: {path: /dev/ttyAMA0, packages: [EXAMPLE_BLIND], labels: [self-hosted, workshop]}
