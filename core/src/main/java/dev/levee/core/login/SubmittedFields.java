package dev.levee.core.login;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.levee.core.http.PercentDecoder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Lists every field of a form or a JSON document. */
final class SubmittedFields {
  /** No login has more fields than this, so a body that does is not worth reading. */
  private static final int MAX_FIELDS = 500;

  private static final int MAX_NAME = 64;
  private static final JsonFactory JSON = new JsonFactory();
  private static final Pattern PART =
      Pattern.compile(
          "(?is)\\r\\ncontent-disposition: form-data; name=\"([^\"\\r\\n]*)\"\\r\\n\\r\\n(.*)\\r\\n");

  /**
   * A field. Its name is the innermost one in lower case, so {@code user[email]} is {@code email}.
   */
  record Field(String name, String value) {
    Field {
      name =
          name.substring(Math.max(0, name.length() - MAX_NAME))
              .toLowerCase(Locale.ROOT)
              .replace("[]", "")
              .replace("]", "");
      name =
          name.substring(
                  Math.max(
                          name.lastIndexOf('['),
                          Math.max(name.lastIndexOf('.'), name.lastIndexOf('$')))
                      + 1)
              .strip();
    }
  }

  private SubmittedFields() {}

  static List<Field> ofForm(String encoded) {
    List<Field> fields = new ArrayList<>();
    for (String pair : encoded.split("[&;]", MAX_FIELDS + 1)) {
      int equals = pair.indexOf('=');
      if (!pair.isEmpty()) {
        fields.add(
            new Field(
                PercentDecoder.decodeField(equals < 0 ? "" : pair.substring(0, equals)),
                PercentDecoder.decodeField(pair.substring(equals + 1))));
      }
    }
    return fields;
  }

  /**
   * Null unless the whole body is plainly of its declared type, so that no field can hide in it.
   */
  static @Nullable List<Field> ofBody(byte[] body, String type) {
    List<Field> fields = read(body, type);
    return fields == null || fields.size() > MAX_FIELDS ? null : fields;
  }

  private static @Nullable List<Field> read(byte[] body, String type) {
    String text = new String(body, ISO_8859_1);
    String start = text.stripLeading();
    if (start.startsWith("{") || start.startsWith("[")) {
      return ofJson(body);
    }
    if (type.toLowerCase(Locale.ROOT).startsWith("multipart/form-data")) {
      return ofMultipart(text);
    }
    return text.chars().allMatch(c -> c >= ' ' && c != '<') ? ofForm(text) : null;
  }

  private static @Nullable List<Field> ofJson(byte[] body) {
    List<Field> fields = new ArrayList<>();
    try (JsonParser parser = JSON.createParser(body)) {
      for (JsonToken token = parser.nextToken();
          token != null && fields.size() <= MAX_FIELDS;
          token = parser.nextToken()) {
        if (token.isScalarValue()) {
          fields.add(new Field(requireNonNullElse(parser.currentName(), ""), parser.getText()));
        }
      }
      return fields;
    } catch (IOException malformed) {
      return null;
    }
  }

  private static @Nullable List<Field> ofMultipart(String text) {
    int end = text.indexOf("\r\n");
    if (!text.startsWith("--") || end < 3 || end > 72) {
      return null;
    }
    List<Field> fields = new ArrayList<>();
    for (String part : text.split(Pattern.quote(text.substring(0, end)), MAX_FIELDS)) {
      Matcher field = PART.matcher(part);
      if (field.matches() && !field.group(2).contains("\r\n--")) {
        fields.add(new Field(field.group(1), PercentDecoder.utf8(field.group(2))));
      } else if (!part.isEmpty() && !part.strip().equals("--")) {
        return null;
      }
    }
    return fields;
  }
}
