# yaml-language-server: $schema=../../schemas/overlay.schema.json
description: Corn's 5-cent strikes cover 35%, from the fourth listed month.

changes:
  # With no date this holds for the whole history, which is what a backtest wants.
  # Corn's weeklies and short-dated options follow their parent's ladders.
  - products: [OZC]
    ladders:
      reduced: {percent: 35, first: 4}
