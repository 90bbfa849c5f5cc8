import java.time.LocalDate;

/** Dates count days from 1970, and fit in a char. */
final class Dates {
  /** Threads may race to fill it, with the same text. */
  private static final String[] TEXTS = new String[Character.MAX_VALUE];

  private Dates() {}

  /** Several times faster than LocalDate.parse. */
  static int parse(String text) {
    int year = Integer.parseInt(text, 0, 4, 10);
    return (int) LocalDate.of(year, Integer.parseInt(text, 5, 7, 10), Integer.parseInt(text, 8, 10, 10)).toEpochDay();
  }

  static String format(int day) {
    String text = TEXTS[day];
    return text != null ? text : (TEXTS[day] = LocalDate.ofEpochDay(day).toString());
  }
}
