package dev.levee.core.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds a field in a buffered body. The declared type is only a hint, because many apps ignore it:
 * whatever a body says as JSON, as a form or as multipart, it says.
 */
public final class Body {
  public static final Body EMPTY = new Body(new byte[0], "", false);

  private static final JsonFactory JSON =
      JsonFactory.builder().disable(JsonFactory.Feature.INTERN_FIELD_NAMES).build();
  private static final Pattern BOUNDARY = Pattern.compile("(?i);\\s*boundary=\"?([^\";]{1,70})");
  private static final Pattern PART_NAME = Pattern.compile("(?i)[;\\s]name=\"?([^\";\\r\\n]*)");

  /** Why a body may name more than was found in it. */
  public enum Fault {
    OVERSIZED,
    MALFORMED
  }

  /** Every value of one field. */
  public record Found(List<String> values, @Nullable Fault fault) {}

  private final byte @Nullable [] bytes;
  private final String contentType;
  private final boolean encoded;

  private Body(byte @Nullable [] bytes, String contentType, boolean encoded) {
    this.bytes = bytes;
    this.contentType = contentType;
    this.encoded = encoded;
  }

  /** Takes null for a body that was too long to buffer. */
  public static Body of(Request request, byte @Nullable [] bytes) {
    String encoding = request.header("content-encoding");
    return new Body(
        bytes,
        String.join(";", request.headers("content-type")),
        encoding != null && !encoding.equalsIgnoreCase("identity"));
  }

  /** A dot in the name reaches into a nested object. */
  public Found find(String name) {
    if (bytes == null) {
      return new Found(List.of(), Fault.OVERSIZED);
    }
    List<String> values = new ArrayList<>();
    if (bytes.length == 0) {
      return new Found(values, null);
    }
    String type = contentType.toLowerCase(Locale.ROOT);
    String text = new String(bytes, ISO_8859_1);
    boolean form = type.contains("urlencoded");
    boolean multipart = type.contains("multipart/");
    boolean json = type.contains("json") || text.stripLeading().startsWith("{");
    boolean sound = readJson(bytes, name, values) || !json;
    if (form || !(json || multipart)) {
      values.addAll(FormFields.fields(text, name));
    }
    if (multipart) {
      sound &= readParts(text, name, values);
    }
    return new Found(values, sound && !encoded ? null : Fault.MALFORMED);
  }

  private static boolean readJson(byte[] bytes, String name, List<String> values) {
    try (JsonParser parser = JSON.createParser(bytes)) {
      boolean sound = true;
      while (parser.nextToken() != null) {
        sound &= readValue(parser, name, values);
      }
      return sound;
    } catch (IOException e) {
      return false;
    }
  }

  /** Reads one value, looking for what is left of the name. Arrays are looked through. */
  private static boolean readValue(JsonParser parser, String rest, List<String> values)
      throws IOException {
    boolean sound = true;
    if (parser.currentToken() == JsonToken.START_ARRAY) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        sound &= readValue(parser, rest, values);
      }
    } else if (parser.currentToken() == JsonToken.START_OBJECT) {
      sound = !rest.isEmpty();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String field = parser.currentName();
        int length = field.length();
        parser.nextToken();
        if (length > 0
            && rest.regionMatches(true, 0, field, 0, length)
            && (rest.length() == length || rest.charAt(length) == '.')) {
          sound &= readValue(parser, rest.substring(Math.min(length + 1, rest.length())), values);
        } else {
          parser.skipChildren();
        }
      }
    } else if (rest.isEmpty() && parser.currentToken() != JsonToken.VALUE_NULL) {
      values.add(parser.getText());
    }
    return sound;
  }

  private boolean readParts(String text, String name, List<String> values) {
    Matcher boundary = BOUNDARY.matcher(contentType);
    if (!boundary.find()) {
      return false;
    }
    String[] parts = ("\r\n" + text).split(Pattern.quote("\r\n--" + boundary.group(1).strip()), -1);
    boolean sound =
        !boundary.find() && parts.length > 1 && parts[parts.length - 1].startsWith("--");
    for (int i = 1; i < parts.length - 1; i++) {
      int blank = parts[i].indexOf("\r\n\r\n");
      Matcher field = PART_NAME.matcher(parts[i].substring(0, Math.max(blank, 0)));
      boolean named = false;
      while (field.find()) {
        named = true;
        if (FormFields.names(field.group(1), name)) {
          values.add(PercentDecoder.utf8(parts[i].substring(blank + 4)));
        }
      }
      sound &= named;
    }
    return sound;
  }
}
