# yaml-language-server: $schema=../../schemas/overlay.schema.json
description: From 2027, idle livestock strikes stay for twenty days.

changes:
  # A live change has a date, and is rolled out before it.
  - from: 2027-01-04
    products: [livestock]
    source: An example, not a notice
    delisting: {keep_days: 20}
