export default {
  driver: "Laser",
  config: { port: "/dev/ttyUSB0" },
  safety: { limits: { power: { min: 0, max: 100 } } },
};
