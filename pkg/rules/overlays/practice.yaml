description: What the exchange does, where that differs from its rule.

changes:
  # The rule gives the regular ladder to "each option contract", but the
  # exchange's settlement files show only the reduced one on these series.
  - products: [OZC, OZS, OZW, OKE, OZO]
    source: the exchange's practice
    ladders:
      regular: {never: [serial, weekly, short_dated]}
