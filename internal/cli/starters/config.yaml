# driverlint's settings. "driverlint schema config" describes them all.
version: 1

# exclude: ["third_party/**"]
# rules:
#   muxit/CHANGELOG_MISSING: off
# ignore:
#   - {rule: muxit/TAGS_UNKNOWN, path: drivers/pump, pointer: /tags/2, reason: accepted upstream}
# baseline: .driverlint-baseline.json
