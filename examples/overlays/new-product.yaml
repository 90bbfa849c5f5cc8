# yaml-language-server: $schema=../../schemas/overlay.schema.json
description: An invented future, with monthly, weekly and spread options.

futures:
  # low and high catch a price that is sent in the wrong unit.
  SRG: {name: Sorghum, unit: cents/bu, months: HKNUZ, low: 100, typical: 550, high: 2500, groups: [grains]}

products:
  OSRG:
    title: Options on Sorghum Futures
    future: SRG
    expiry: grain
    start: 2022-01-03
    # The nearest two calendar months, and the nearest five futures months.
    cycle: [{nearest: 2}, {nearest: 5, months: futures}]
    ladders:
      regular: {step: 20, percent: 40}
      reduced: {step: 10, percent: 20, first: 2, always: [serial, weekly]}

  # A weekly family goes by its first week's code, and takes its parent's ladders.
  SRG1:
    title: Weekly Options on Sorghum Futures
    parent: OSRG
    weekday: friday
    cycle: [{nearest: 2}]

  SRC:
    title: Sorghum-Corn Spread Options
    legs: [{future: SRG}, {future: ZC, weight: -1}]
    expiry: grain
    start: 2022-01-03
    cycle: [{nearest: 3, months: futures}]
    ladders:
      spread: {step: 5, count: 8}
