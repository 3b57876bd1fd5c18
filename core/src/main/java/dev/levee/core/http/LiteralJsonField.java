package dev.levee.core.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;

/** Tells whether JSON has a field that every app would find: in its own case, and not in a list. */
final class LiteralJsonField {
  private static final JsonFactory JSON =
      JsonFactory.builder().disable(JsonFactory.Feature.INTERN_FIELD_NAMES).build();

  private boolean found;

  private LiteralJsonField() {}

  /**
   * @param whole false for the start of a longer body, which must then be a single call
   */
  static boolean inEveryCall(byte[] bytes, boolean whole, String name) {
    LiteralJsonField field = new LiteralJsonField();
    try (JsonParser parser = JSON.createParser(bytes)) {
      boolean batch = parser.nextToken() == JsonToken.START_ARRAY;
      if (batch && !whole) {
        return false;
      }
      JsonToken call = batch ? parser.nextToken() : parser.currentToken();
      while (call == JsonToken.START_OBJECT) {
        field.found = false;
        field.readObject(parser, name);
        if (!field.found) {
          return false;
        }
        call = parser.nextToken();
      }
      return field.found
          && (batch ? call == JsonToken.END_ARRAY && parser.nextToken() == null : call == null);
    } catch (IOException cutOrMalformed) {
      return !whole && field.found;
    }
  }

  private void readObject(JsonParser parser, String rest) throws IOException {
    for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
      JsonToken value = parser.nextToken();
      if (value == JsonToken.START_OBJECT && rest.startsWith(key + ".")) {
        found = false;
        readObject(parser, rest.substring(key.length() + 1));
      } else {
        // Of two members with one name, most apps take the last.
        if (rest.equals(key) || rest.startsWith(key + ".")) {
          found = rest.equals(key) && value.isScalarValue() && value != JsonToken.VALUE_NULL;
        }
        parser.skipChildren();
      }
    }
  }
}
