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

  /** Whether a field is the wanted one. {@code user[email]} is also {@code user.email}. */
  static boolean names(String written, String wanted) {
    return written.strip().equalsIgnoreCase(wanted)
        || written.replace("[]", "").replace('[', '.').replace("]", "").equalsIgnoreCase(wanted);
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
