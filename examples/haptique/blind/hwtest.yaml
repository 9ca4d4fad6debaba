version: 1
device: {protocol: serial, vid: 0x1209, pid: 0x0006, baud: 2400}
config:
  DEVICE: ${device.path}
tests:
  - name: opens
    steps:
      - action: {name: open}
      - sent: {hex: 55 01}
      - state: {open: true}
