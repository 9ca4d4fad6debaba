version: 1
device:
  protocol: tcp
  host: ${env.LAMP_HOST:-127.0.0.1}
  port: 4000
config:
  HOST: ${device.host}
  TCP_PORT: ${device.port}
  PIN: ${env.LAMP_PIN:-7391}
simulator:
  - {when: {text: "LOGIN ${env.LAMP_PIN:-7391}\n"}, reply: {text: "WELCOME\n"}}
  - {when: {text: "SET 40\n"}, reply: {text: "LEVEL 40\n"}}
  - {when: {text: "SET 0\n"}, reply: {text: "LEVEL 0\n"}}
tests:
  - name: dims
    steps:
      - action: {name: dim, args: {level: 40}}
      - state: {power: true, brightness: 40}
teardown:
  - action: {name: turn_off}
