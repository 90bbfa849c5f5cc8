# yaml-language-server: $schema=../../schemas/overlay.schema.json
description: A closure, a moved expiry and a skipped series. None of them really happened.

# March 2022 corn was due to expire on this day, so it moves to the next open one.
closures: [2022-02-18]

# The dairy rule is fitted to past announcements. This is how to correct a month.
expiries:
  DC-2022-06: 2022-06-29

skip: [ZC1-2022-07]
