/** A grid of strikes with a range: count strikes on each side, or else a share in hundredths of a percent. */
record Ladder(String name, String rule, long step, long fineStep, long fineBelow, int count, long share, boolean onAtm) {
  record Range(long low, long high) {}

  long stepAt(long price) {
    return fineStep != 0 && price < fineBelow ? fineStep : step;
  }

  boolean has(long price) {
    return price % stepAt(price) == 0;
  }

  long ceil(long price) {
    return -Math.floorDiv(-price, stepAt(price)) * stepAt(price);
  }

  long atm(long price) {
    return Prices.nearest(price, stepAt(price));
  }

  Range range(long price, boolean firstDay) {
    long atm = atm(price);
    if (count > 0) {
      return new Range(atm - count * step, atm + count * step);
    }
    if (onAtm) {
      return around(atm);
    }
    Range range = around(price);
    return firstDay ? new Range(Math.min(range.low, around(atm).low), Math.max(range.high, around(atm).high)) : range;
  }

  private Range around(long centre) {
    long reach = centre * share / 10_000;
    return new Range(centre - reach, centre + reach);
  }
}
