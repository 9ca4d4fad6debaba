# Build first: dotnet build -o out, then pass --build-dir out.
version: 1
device: {protocol: serial, vid: 0x1209, pid: 0x0005, baud: 115200}
config:
  port: ${device.path}
tests:
  - name: sets the power
    modes: [simulator]
    steps:
      - set: {property: power, value: 5}
      - sent: {text: "P5\n"}
      - get: {property: power, equals: 5}
teardown:
  - action: {name: "off"}
  - sent: {text: "P0\n"}
