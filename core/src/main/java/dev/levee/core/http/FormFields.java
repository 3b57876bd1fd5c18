package dev.levee.core.http;

import java.util.ArrayList;
import java.util.List;

/** Finds values in queries, forms and cookies. Every value of a repeated name is returned. */
public final class FormFields {
  private FormFields() {}

  /** Names match whatever their case, with or without the {@code []} that PHP and Rails accept. */
  public static List<String> fields(String encoded, String name) {
    List<String> values = new ArrayList<>();
    for (String pair : encoded.split("&", -1)) {
      int equals = pair.indexOf('=');
      String written = PercentDecoder.decodeField(equals < 0 ? pair : pair.substring(0, equals));
      if (names(written, name)) {
        values.add(equals < 0 ? "" : PercentDecoder.decodeField(pair.substring(equals + 1)));
      }
    }
    return values;
  }

  /**
   * Whether a field is the wanted one. {@code user[email]} is also {@code user.email}, and PHP
   * takes {@code user.name} and {@code user name} for {@code user_name}.
   */
  static boolean names(String written, String wanted) {
    int nul = written.indexOf('\0');
    String name = (nul < 0 ? written : written.substring(0, nul)).strip();
    return name.equalsIgnoreCase(wanted)
        || name.replace("[]", "").replace('[', '.').replace("]", "").equalsIgnoreCase(wanted)
        || name.replace('.', '_').replace(' ', '_').replace('[', '_').equalsIgnoreCase(wanted);
  }

  public static List<String> cookies(Request request, String name) {
    List<String> values = new ArrayList<>();
    for (String line : request.headers("cookie")) {
      for (String pair : line.split(";", -1)) {
        int equals = pair.indexOf('=');
        if (equals > 0 && pair.substring(0, equals).strip().equals(name)) {
          values.add(PercentDecoder.decode(pair.substring(equals + 1).strip().replace("\"", "")));
        }
      }
    }
    return values;
  }
}
